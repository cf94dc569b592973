<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.berth</groupId>
    <artifactId>berth-library-parent</artifactId>
    <version>0.3.0</version>
    <relativePath>../../core/library-parent/pom.xml</relativePath>
  </parent>

  <artifactId>berth-adapter-parent</artifactId>
  <packaging>pom</packaging>
  <name>Berth adapter parent</name>
  <description>Gives each adapter's tests the fixtures of core's.</description>

  <profiles>
    <profile>
      <id>tests</id>
      <activation>
        <property>
          <name>!maven.test.skip</name>
        </property>
      </activation>
      <dependencies>
        <dependency>
          <groupId>dev.berth</groupId>
          <artifactId>berth-core</artifactId>
          <type>test-jar</type>
          <scope>test</scope>
          <!-- Core has its own copy, but within one build Maven would still bring the original. -->
          <exclusions>
            <exclusion>
              <groupId>io.ktor</groupId>
              <artifactId>*</artifactId>
            </exclusion>
          </exclusions>
        </dependency>
      </dependencies>
    </profile>
  </profiles>
</project>
