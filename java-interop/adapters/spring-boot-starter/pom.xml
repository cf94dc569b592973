<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.berth</groupId>
    <artifactId>berth-adapter-parent</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>berth-spring-boot-starter</artifactId>
  <name>Berth Spring Boot starter</name>
  <description>Runs Spring's HTTP clients on Berth, in Spring Boot 3.5 and 4.</description>

  <properties>
    <module.name>dev.berth.spring</module.name>
    <android.exempt>true</android.exempt>
    <java.release>17</java.release>
    <boot.oldest>3.5.16</boot.oldest>
    <boot.newest>4.2.0</boot.newest>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.berth</groupId>
      <artifactId>berth-java</artifactId>
    </dependency>
    <dependency>
      <groupId>dev.berth</groupId>
      <artifactId>berth-micrometer</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-autoconfigure</artifactId>
      <version>${boot.oldest}</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>org.springframework</groupId>
      <artifactId>spring-webflux</artifactId>
      <version>6.2.19</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>io.micrometer</groupId>
      <artifactId>micrometer-core</artifactId>
      <version>1.15.12</version>
      <scope>provided</scope>
    </dependency>
    <!-- Spring's annotations refer to these, and the compiler warns without them. -->
    <dependency>
      <groupId>com.google.code.findbugs</groupId>
      <artifactId>jsr305</artifactId>
      <version>3.0.2</version>
      <scope>provided</scope>
    </dependency>

    <dependency>
      <groupId>org.junit.jupiter</groupId>
      <artifactId>junit-jupiter</artifactId>
      <version>5.14.4</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.assertj</groupId>
      <artifactId>assertj-core</artifactId>
      <version>3.27.7</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-actuator-autoconfigure</artifactId>
      <version>${boot.oldest}</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>org.jetbrains.kotlin</groupId>
        <artifactId>kotlin-maven-plugin</artifactId>
        <executions>
          <execution>
            <id>compile</id>
            <configuration>
              <sourceDirs>
                <sourceDir>src/main/kotlin</sourceDir>
              </sourceDirs>
              <languageVersion>${kotlin.language}</languageVersion>
              <apiVersion>${kotlin.language}</apiVersion>
              <args combine.children="append">
                <arg>-Xsuppress-version-warnings</arg>
                <arg>-Xjdk-release=${java.release}</arg>
              </args>
            </configuration>
          </execution>
          <execution>
            <id>test-compile</id>
            <phase>none</phase>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <executions>
          <execution>
            <id>default-compile</id>
            <configuration>
              <!-- Writes the properties' metadata for the IDE. It claims no annotation, which javac would warn of. -->
              <annotationProcessorPaths>
                <path>
                  <groupId>org.springframework.boot</groupId>
                  <artifactId>spring-boot-configuration-processor</artifactId>
                  <version>${boot.oldest}</version>
                </path>
              </annotationProcessorPaths>
              <compilerArgs combine.children="append">
                <arg>-Xlint:-processing</arg>
              </compilerArgs>
              <parameters>true</parameters>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <!-- Runs the same classes on the newest Boot. -->
    <profile>
      <id>interop</id>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-surefire-plugin</artifactId>
            <executions>
              <execution>
                <id>boot-4</id>
                <goals>
                  <goal>test</goal>
                </goals>
                <configuration>
                  <excludedGroups>slow</excludedGroups>
                  <reportNameSuffix>boot-4</reportNameSuffix>
                  <systemPropertyVariables>
                    <boot.major>4</boot.major>
                  </systemPropertyVariables>
                  <classpathDependencyExcludes combine.children="append">
                    <exclude>org.springframework:*</exclude>
                    <exclude>org.springframework.boot:*</exclude>
                    <exclude>io.projectreactor:*</exclude>
                    <exclude>io.micrometer:*</exclude>
                  </classpathDependencyExcludes>
                  <additionalClasspathDependencies combine.children="append">
                    <additionalClasspathDependency>
                      <groupId>org.springframework.boot</groupId>
                      <artifactId>spring-boot-autoconfigure</artifactId>
                      <version>${boot.newest}</version>
                    </additionalClasspathDependency>
                    <additionalClasspathDependency>
                      <groupId>org.springframework.boot</groupId>
                      <artifactId>spring-boot-restclient</artifactId>
                      <version>${boot.newest}</version>
                    </additionalClasspathDependency>
                    <additionalClasspathDependency>
                      <groupId>org.springframework.boot</groupId>
                      <artifactId>spring-boot-webclient</artifactId>
                      <version>${boot.newest}</version>
                    </additionalClasspathDependency>
                    <additionalClasspathDependency>
                      <groupId>org.springframework.boot</groupId>
                      <artifactId>spring-boot-micrometer-metrics</artifactId>
                      <version>${boot.newest}</version>
                    </additionalClasspathDependency>
                  </additionalClasspathDependencies>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
