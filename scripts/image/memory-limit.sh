# shellcheck shell=bash
# Sourcing this defines:
#   memory_limit_mib [PROC]  prints the lowest of the machine's memory and the limits of this process's cgroup and its
#                            ancestors, under cgroup v1 or v2. Tests give a folder to stand in for /proc.

memory_limit_mib() {
  local proc=${1:-/proc} mib bytes
  mib=$(($(sed -n 's/^MemTotal: *\([0-9]*\) kB/\1/p' "$proc/meminfo") / 1024))
  # Without a limit, v2 says "max" and v1 gives a number beyond any machine's memory.
  for bytes in $(cgroup_limits "$proc"); do
    if [[ $bytes =~ ^[0-9]+$ ]] && ((bytes >> 20 < mib)); then
      mib=$((bytes >> 20))
    fi
  done
  echo "$mib"
}

# Prints the limits found under every mount of a hierarchy that may have the memory controller.
cgroup_limits() {
  local proc=$1 controllers path v1_path=/ v2_path=/ root mount_point rest
  [ -r "$proc/self/cgroup" ] && [ -r "$proc/self/mountinfo" ] || return 0
  while IFS=: read -r _ controllers path; do
    case ,$controllers, in
      ,,) v2_path=$path ;;
      *,memory,*) v1_path=$path ;;
    esac
  done <"$proc/self/cgroup"
  while read -r _ _ _ root mount_point rest; do
    case $rest, in
      *' - cgroup2 '*) path=$v2_path ;;
      *' - cgroup '*[\ ,]memory,*) path=$v1_path ;;
      *) continue ;;
    esac
    # mountinfo writes spaces and backslashes in octal, and systemd's names for cgroups have backslashes.
    printf -v root %b "${root//\\/\\0}"
    printf -v mount_point %b "${mount_point//\\/\\0}"
    limits_upward "$mount_point" "${root%/}" "${path%/}"
  done <"$proc/self/mountinfo"
}

# limits_upward MOUNT_POINT ROOT PATH: prints the limits from the cgroup PATH up to ROOT, the cgroup that is mounted.
limits_upward() {
  local mount_point=$1 root=$2 path=$3 folder file
  # A mount of some other part of the hierarchy says nothing about this process.
  [[ $path/ == "$root"/* && $path/ != "$root"/../* ]] || return 0
  folder=$mount_point${path#"$root"}
  while true; do
    for file in "$folder"/{memory.max,memory.limit_in_bytes}; do
      [ ! -r "$file" ] || cat "$file"
    done
    # Only v1 tells of the ancestors above the mount.
    [ ! -r "$folder/memory.stat" ] || sed -n 's/^hierarchical_memory_limit //p' "$folder/memory.stat"
    [ "$folder" != "$mount_point" ] || return 0
    folder=${folder%/*}
  done
}
