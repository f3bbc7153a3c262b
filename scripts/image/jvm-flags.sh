# shellcheck shell=bash
# The JVM's flags for a server, for both ./run and the image. Sourcing this defines:
#   train FOLDER      records a server at work in the JDK's AOT cache, beside the unpacked jar in that folder
#   flags_for FOLDER  sets jvm_flags: the collector and that cache, unless the caller's options rule them out, then
#                     the other flags, and last the words of JAVA_OPTS

# The JVM's pauses stop every request, so its collector is never left to the machine's size.
readonly SERVER_COLLECTOR=-XX:+UseZGC
readonly SERVER_FLAGS=(
  # A request's garbage is mostly small objects, of which the header is a large part.
  -XX:+UseCompactObjectHeaders
  # The JIT profiles no new code while its queue is long, which would leave recovery waiting behind Spring's start.
  -XX:Tier3DelayOn=10000
  # An OutOfMemoryError can end any thread, and a server that has lost one may hang. A restart recovers from the journal.
  -XX:+ExitOnOutOfMemoryError
)

# With none of the caller's settings.
train() {
  local java
  java=$(command -v java)
  env -i "$java" -XX:+UseSerialGC -XX:TieredStopAtLevel=1 --enable-native-access=ALL-UNNAMED \
    -cp "$1/rootset.jar" dev.rootset.service.training.Trainer \
    "$java" "$SERVER_COLLECTOR" "${SERVER_FLAGS[@]}" "-XX:AOTCacheOutput=$1/rootset.aot" -jar "$1/rootset.jar"
}

# shellcheck disable=SC2034 # The caller uses jvm_flags.
flags_for() {
  local options
  read -r -d '' -a options <<<"${JAVA_OPTS:-}" || true
  jvm_flags=("${SERVER_FLAGS[@]}" ${options[@]+"${options[@]}"})
  # The cache suits only the collector that it was made with.
  if ! [[ "${JAVA_TOOL_OPTIONS:-} ${JDK_JAVA_OPTIONS:-} ${JAVA_OPTS:-}" =~ -XX:\+Use(Serial|Parallel|G1|Z|Shenandoah)GC ]]; then
    jvm_flags=("$SERVER_COLLECTOR" "-XX:AOTCache=$1/rootset.aot" -Xlog:aot=off "${jvm_flags[@]}")
  fi
}
