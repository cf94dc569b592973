<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <groupId>consumer</groupId>
  <artifactId>boot-consumers</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <description>One application, built for Spring Boot 3.5 and for 4.</description>

  <modules>
    <module>3</module>
    <module>4</module>
  </modules>
</project>
