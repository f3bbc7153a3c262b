<configuration>
  <appender name="console" class="ch.qos.logback.core.ConsoleAppender">
    <encoder><pattern>%level [%thread] %logger{0}: %msg%n</pattern></encoder>
  </appender>

  <!-- Their tests cause thousands of faults on purpose, and capture the messages that matter. -->
  <logger name="dev.rootset.store.journal.local" level="INFO" additivity="false"/>
  <logger name="dev.rootset.store.local" level="INFO" additivity="false"/>

  <root level="WARN">
    <appender-ref ref="console"/>
  </root>
</configuration>
