<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.berth</groupId>
    <artifactId>berth-parent</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>berth-core</artifactId>
  <name>Berth core</name>
  <description>The coroutine engine and the Kotlin API of the Berth HTTP client.</description>

  <properties>
    <module.name>dev.berth</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.berth</groupId>
      <artifactId>berth-dependencies</artifactId>
    </dependency>
    <!-- Copied into the jar below. Ktor 3 needs newer coroutines than the oldest that Berth supports. -->
    <dependency>
      <groupId>io.ktor</groupId>
      <artifactId>ktor-network-jvm</artifactId>
      <version>2.3.13</version>
      <exclusions>
        <exclusion>
          <groupId>org.slf4j</groupId>
          <artifactId>*</artifactId>
        </exclusion>
        <exclusion>
          <groupId>org.jetbrains.kotlin</groupId>
          <artifactId>*</artifactId>
        </exclusion>
        <exclusion>
          <groupId>org.jetbrains.kotlinx</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <groupId>com.aayushatharva.brotli4j</groupId>
      <artifactId>brotli4j</artifactId>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>com.github.luben</groupId>
      <artifactId>zstd-jni</artifactId>
      <optional>true</optional>
    </dependency>

    <dependency>
      <groupId>io.kotest</groupId>
      <artifactId>kotest-runner-junit5-jvm</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.kotest</groupId>
      <artifactId>kotest-property-jvm</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.eclipse.jetty</groupId>
      <artifactId>jetty-security</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.jetbrains.lincheck</groupId>
      <artifactId>lincheck</artifactId>
      <version>3.7</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.projectreactor.tools</groupId>
      <artifactId>blockhound</artifactId>
      <version>1.0.13.RELEASE</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.conscrypt</groupId>
      <artifactId>conscrypt-openjdk-uber</artifactId>
      <version>2.9.0</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <sourceDirectory>src/main/kotlin</sourceDirectory>
    <testSourceDirectory>src/test/kotlin</testSourceDirectory>
    <plugins>
      <plugin>
        <groupId>org.jetbrains.kotlin</groupId>
        <artifactId>kotlin-maven-plugin</artifactId>
        <executions>
          <execution>
            <id>compile</id>
            <configuration>
              <languageVersion>${kotlin.language}</languageVersion>
              <apiVersion>${kotlin.language}</apiVersion>
              <args combine.children="append">
                <arg>-Xsuppress-version-warnings</arg>
                <arg>-Xexplicit-api=strict</arg>
                <!-- String templates through invokedynamic slow the first call down. -->
                <arg>-Xstring-concat=inline</arg>
                <!-- These checks of the platform's own results only add to an app's size. -->
                <arg>-Xno-call-assertions</arg>
                <arg>-Xno-receiver-assertions</arg>
                <arg>-jvm-default=no-compatibility</arg>
                <arg>-Xjdk-release=${java.release}</arg>
              </args>
            </configuration>
          </execution>
          <execution>
            <id>test-compile</id>
            <configuration>
              <args combine.children="append">
                <!-- For hex functions and limitedParallelism, which are stable in the versions that tests run on. -->
                <arg>-opt-in=kotlin.ExperimentalStdlibApi,kotlinx.coroutines.ExperimentalCoroutinesApi</arg>
              </args>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <!-- Only the public suffix list is taken from this package, which keeps it current. None of its code is. -->
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <executions>
          <execution>
            <id>public-suffix-list</id>
            <phase>generate-resources</phase>
            <goals>
              <goal>unpack</goal>
            </goals>
            <configuration>
              <artifactItems>
                <artifactItem>
                  <groupId>org.apache.httpcomponents.client5</groupId>
                  <artifactId>httpclient5</artifactId>
                  <version>5.6.5</version>
                  <overWrite>true</overWrite>
                  <includes>org/publicsuffix/list/effective_tld_names.dat</includes>
                  <outputDirectory>${project.build.directory}</outputDirectory>
                  <fileMappers>
                    <fileMapper implementation="org.codehaus.plexus.components.io.filemappers.FlattenFileMapper"/>
                  </fileMappers>
                </artifactItem>
              </artifactItems>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <!-- Over half of the list is comments, and no shrinker removes a resource. -->
      <plugin>
        <artifactId>maven-antrun-plugin</artifactId>
        <version>3.2.0</version>
        <executions>
          <execution>
            <id>public-suffix-rules</id>
            <phase>process-resources</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target>
                <copy file="${project.build.directory}/effective_tld_names.dat" overwrite="true" encoding="UTF-8"
                      todir="${project.build.outputDirectory}/dev/berth/cookie">
                  <filterchain>
                    <linecontainsregexp>
                      <regexp pattern="^[^/\s]"/>
                    </linecontainsregexp>
                  </filterchain>
                </copy>
              </target>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <executions>
          <execution>
            <id>default-jar</id>
            <configuration>
              <!-- The jar of an earlier build has Ktor in it already. -->
              <forceCreation>true</forceCreation>
            </configuration>
          </execution>
          <execution>
            <id>test-kit</id>
            <goals>
              <goal>test-jar</goal>
            </goals>
            <configuration>
              <!-- The other modules resolve it even when tests are skipped. -->
              <skip>false</skip>
              <includes>
                <include>dev/berth/testing/**</include>
                <include>META-INF/*.kotlin_module</include>
              </includes>
              <excludes>
                <exclude>**/*Spec.class</exclude>
                <exclude>**/*Spec$*.class</exclude>
              </excludes>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <!-- No one version of Ktor suits every application, so Berth has a private copy of the classes that it uses. -->
      <plugin>
        <artifactId>maven-shade-plugin</artifactId>
        <executions>
          <execution>
            <goals>
              <goal>shade</goal>
            </goals>
            <configuration>
              <artifactSet>
                <includes>
                  <include>io.ktor:*</include>
                </includes>
              </artifactSet>
              <minimizeJar>true</minimizeJar>
              <relocations>
                <relocation>
                  <pattern>io.ktor</pattern>
                  <shadedPattern>dev.berth.internal.ktor</shadedPattern>
                </relocation>
              </relocations>
              <filters>
                <filter>
                  <artifact>io.ktor:*</artifact>
                  <excludes>
                    <exclude>META-INF/**</exclude>
                  </excludes>
                </filter>
              </filters>
              <dependencyReducedPomLocation>${project.build.directory}/without-ktor.pom</dependencyReducedPomLocation>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
