<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.rootset</groupId>
    <artifactId>rootset</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>gc-engine</artifactId>
  <description>A garbage-collected heap outside the Java heap</description>

  <dependencies>
    <dependency>
      <groupId>org.openjdk.jcstress</groupId>
      <artifactId>jcstress-core</artifactId>
      <version>0.16</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <!-- The tests use modules that the engine does not read. -->
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <executions>
          <execution>
            <id>default-testCompile</id>
            <configuration>
              <useModulePath>false</useModulePath>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <!-- The memory-ordering tests: mvn -pl gc-engine -Dquick -Pjcstress clean test -->
    <profile>
      <id>jcstress</id>
      <properties>
        <skipTests>true</skipTests>
        <maven.compiler.proc>full</maven.compiler.proc>
        <jcstress.mode>quick</jcstress.mode>
      </properties>
      <build>
        <plugins>
          <plugin>
            <groupId>org.codehaus.mojo</groupId>
            <artifactId>exec-maven-plugin</artifactId>
            <version>3.6.4</version>
            <executions>
              <execution>
                <phase>test</phase>
                <goals>
                  <goal>exec</goal>
                </goals>
                <configuration>
                  <executable>${java.home}/bin/java</executable>
                  <workingDirectory>${project.build.directory}</workingDirectory>
                  <classpathScope>test</classpathScope>
                  <arguments>
                    <argument>-classpath</argument>
                    <classpath/>
                    <argument>org.openjdk.jcstress.Main</argument>
                    <argument>-m</argument>
                    <argument>${jcstress.mode}</argument>
                    <argument>-sc</argument>
                    <argument>false</argument>
                    <argument>-v</argument>
                    <argument>-jvmArgs</argument>
                    <argument>--enable-native-access=ALL-UNNAMED</argument>
                  </arguments>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
