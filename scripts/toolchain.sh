# Sourced by the other scripts: sets JAVA_HOME and PATH to a JDK 25 or newer, and defines `maven`.

jdk_is_new_enough() {
  local major
  [ -x "$1/bin/javac" ] && [ -r "$1/release" ] || return 1
  major=$(sed -n 's/^JAVA_VERSION="\([0-9]*\).*/\1/p' "$1/release")
  [ "${major:-0}" -ge 25 ]
}

find_jdk() {
  local on_path registered home
  on_path=$(command -v javac) && on_path=$(dirname "$(dirname "$(readlink -f "$on_path")")")
  # On macOS, the javac on the PATH is a stub that lies in no JDK.
  [ ! -x /usr/libexec/java_home ] || registered=$(/usr/libexec/java_home -v 25+ 2>/dev/null) || true
  for home in "${JAVA_HOME:-}" "${on_path:-}" "${registered:-}" /usr/lib/jvm/* /usr/java/* /opt/java/* /opt/*jdk* \
    "${HOME:-}"/.sdkman/candidates/java/* "${HOME:-}"/.jdks/* "${HOME:-}"/.local/share/mise/installs/java/* \
    /Library/Java/JavaVirtualMachines/*/Contents/Home \
    {/opt/homebrew,/usr/local}/opt/openjdk*/libexec/openjdk.jdk/Contents/Home; do
    if jdk_is_new_enough "$home"; then
      echo "$home"
      return
    fi
  done
  return 1
}

if ! JAVA_HOME=$(find_jdk); then
  echo "Rootset needs a JDK 25 or newer, and none was found." >&2
  echo "Install one (Temurin 25 from https://adoptium.net, or the package openjdk-25-jdk), or set JAVA_HOME to it." >&2
  exit 1
fi
export JAVA_HOME PATH="$JAVA_HOME/bin:$PATH"

maven() {
  if ! command -v mvn >/dev/null; then
    echo "Building Rootset needs Maven 3.8 or newer. Install the package maven, or see https://maven.apache.org." >&2
    exit 1
  fi
  mvn --batch-mode --no-transfer-progress "$@"
}
