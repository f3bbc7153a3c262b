# shellcheck shell=bash
# The JVM's flags for a server, for both ./run and the image. Sourcing this sets:
#   jvm_collector  the flags that choose the JVM's own collector; empty if the caller's options choose one
#   jvm_flags      those, the other flags, and last the words of JAVA_OPTS

# The JVM's pauses stop every request, so its collector is never left to the machine's size.
readonly SERVER_COLLECTOR=(-XX:+UseZGC)

jvm_collector=("${SERVER_COLLECTOR[@]}")
if [[ "${JAVA_TOOL_OPTIONS:-} ${JDK_JAVA_OPTIONS:-} ${JAVA_OPTS:-}" =~ -XX:\+Use(Serial|Parallel|G1|Z|Shenandoah)GC ]]; then
  jvm_collector=()
fi
read -r -d '' -a jvm_options <<<"${JAVA_OPTS:-}" || true

# shellcheck disable=SC2034 # The caller uses it.
jvm_flags=(
  ${jvm_collector[@]+"${jvm_collector[@]}"}
  # The JIT profiles no new code while its queue is long, which would leave recovery waiting behind Spring's start.
  -XX:Tier3DelayOn=10000
  # An OutOfMemoryError can end any thread, and a server that has lost one may hang. A restart recovers from the journal.
  -XX:+ExitOnOutOfMemoryError
  ${jvm_options[@]+"${jvm_options[@]}"}
)
