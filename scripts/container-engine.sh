# Sourced after deploy-tools.sh: names the offline base images and sets podman up to run inside a container or a
# small VM, where crun and podman's default ulimits are refused.

OFFLINE_RUNTIME_IMAGE=localhost/rootset-base/java:25
OFFLINE_BUILD_IMAGE=localhost/rootset-base/maven:25
OFFLINE_PROMETHEUS_IMAGE=localhost/rootset-base/prometheus:debian

if [ -z "${CONTAINERS_CONF:-}" ] && [ "$(id -u)" = 0 ] && have runc; then
  export CONTAINERS_CONF=$PWD/scripts/containers.conf
fi

ENGINE=${ENGINE:-$(if have podman; then echo podman; elif have docker; then echo docker; fi)}

has_offline_bases() { [ "$ENGINE" = podman ] && podman image exists "$OFFLINE_RUNTIME_IMAGE"; }
