<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.berth</groupId>
    <artifactId>berth-adapter-parent</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>berth-jdk</artifactId>
  <name>Berth for the JDK's client</name>
  <description>java.net.http.HttpClient on the Berth HTTP client.</description>

  <properties>
    <module.name>dev.berth.jdk</module.name>
    <android.exempt>true</android.exempt>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.berth</groupId>
      <artifactId>berth-java</artifactId>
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
      <groupId>org.springframework</groupId>
      <artifactId>spring-webflux</artifactId>
      <version>6.2.19</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.github.openfeign</groupId>
      <artifactId>feign-java11</artifactId>
      <version>13.6</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <!-- With this file as the only source of names, a lookup that must fail stays on the machine. -->
          <argLine>-Djdk.net.hosts.file="${project.basedir}/src/test/resources/hosts"</argLine>
        </configuration>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <id>interop</id>
      <build>
        <plugins>
          <plugin>
            <artifactId>maven-surefire-plugin</artifactId>
            <executions>
              <execution>
                <id>spring-7</id>
                <goals>
                  <goal>test</goal>
                </goals>
                <configuration>
                  <test>SpringTest,RecipesTest</test>
                  <reportNameSuffix>spring-7</reportNameSuffix>
                  <systemPropertyVariables>
                    <spring.major>7</spring.major>
                  </systemPropertyVariables>
                  <classpathDependencyExcludes combine.children="append">
                    <exclude>org.springframework:*</exclude>
                    <exclude>io.projectreactor:*</exclude>
                    <exclude>io.micrometer:*</exclude>
                  </classpathDependencyExcludes>
                  <additionalClasspathDependencies combine.children="append">
                    <additionalClasspathDependency>
                      <groupId>org.springframework</groupId>
                      <artifactId>spring-webflux</artifactId>
                      <version>7.0.11</version>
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
