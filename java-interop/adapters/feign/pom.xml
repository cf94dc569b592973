<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.berth</groupId>
    <artifactId>berth-adapter-parent</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>berth-feign</artifactId>
  <name>Berth for Feign</name>
  <description>Feign's Client and AsyncClient on the Berth HTTP client.</description>

  <properties>
    <module.name>dev.berth.feign</module.name>
    <android.exempt>true</android.exempt>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.berth</groupId>
      <artifactId>berth-java</artifactId>
    </dependency>
    <dependency>
      <groupId>io.github.openfeign</groupId>
      <artifactId>feign-core</artifactId>
      <version>13.6</version>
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
</project>
