<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.berth</groupId>
    <artifactId>berth-parent</artifactId>
    <version>0.3.0</version>
    <relativePath>../../../pom.xml</relativePath>
  </parent>

  <artifactId>berth-android-tests</artifactId>
  <name>Berth on Android</name>
  <description>Tests on Android's own classes, run by Robolectric.</description>

  <properties>
    <android.exempt>true</android.exempt>
    <maven.install.skip>true</maven.install.skip>
    <!-- Robolectric asks for exactly these builds of the SDKs that robolectric.properties names. -->
    <!-- Later versions of it have no SDK 23. -->
    <robolectric.version>4.16.1</robolectric.version>
    <sdk23.version>6.0.1_r3-robolectric-r1-i7</sdk23.version>
    <sdk26.version>8.0.0_r4-robolectric-r1-i7</sdk26.version>
    <sdk35.version>15-robolectric-13954326-i7</sdk35.version>
    <android.dir>${project.build.directory}/android</android.dir>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.berth</groupId>
      <artifactId>berth-core</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.berth</groupId>
      <artifactId>berth-java</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.berth</groupId>
      <artifactId>berth-core</artifactId>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>dev.berth</groupId>
      <artifactId>berth-test-kit</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.jetbrains.kotlinx</groupId>
      <artifactId>kotlinx-coroutines-android</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>junit</groupId>
      <artifactId>junit</artifactId>
      <version>4.13.2</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.kotest</groupId>
      <artifactId>kotest-assertions-core-jvm</artifactId>
      <version>${kotest.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.projectreactor.tools</groupId>
      <artifactId>blockhound</artifactId>
      <version>1.0.13.RELEASE</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.robolectric</groupId>
      <artifactId>robolectric</artifactId>
      <version>${robolectric.version}</version>
      <scope>test</scope>
      <!-- Maven cannot put an AAR on a class path, so these two are unpacked below. -->
      <exclusions>
        <exclusion>
          <groupId>androidx.test</groupId>
          <artifactId>monitor</artifactId>
        </exclusion>
        <exclusion>
          <groupId>androidx.test.espresso</groupId>
          <artifactId>espresso-idling-resource</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <!--
      Robolectric's own classes name types of newer SDKs, and Kotlin cannot extend an instrumented class.
      It comes last, as it has old copies of other libraries.
    -->
    <dependency>
      <groupId>org.robolectric</groupId>
      <artifactId>android-all</artifactId>
      <version>15-robolectric-14663667-2</version>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <testSourceDirectory>src/test/kotlin</testSourceDirectory>
    <plugins>
      <plugin>
        <groupId>org.jetbrains.kotlin</groupId>
        <artifactId>kotlin-maven-plugin</artifactId>
        <executions>
          <execution>
            <id>compile</id>
            <phase>none</phase>
          </execution>
        </executions>
      </plugin>
      <!-- There are no Java sources. -->
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <configuration>
          <skip>true</skip>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <executions>
          <execution>
            <phase>process-test-classes</phase>
            <goals>
              <goal>copy</goal>
            </goals>
            <configuration>
              <outputDirectory>${android.dir}</outputDirectory>
              <artifactItems>
                <artifactItem>
                  <groupId>org.robolectric</groupId>
                  <artifactId>android-all-instrumented</artifactId>
                  <version>${sdk23.version}</version>
                </artifactItem>
                <artifactItem>
                  <groupId>org.robolectric</groupId>
                  <artifactId>android-all-instrumented</artifactId>
                  <version>${sdk26.version}</version>
                </artifactItem>
                <artifactItem>
                  <groupId>org.robolectric</groupId>
                  <artifactId>android-all-instrumented</artifactId>
                  <version>${sdk35.version}</version>
                </artifactItem>
                <artifactItem>
                  <groupId>androidx.test</groupId>
                  <artifactId>monitor</artifactId>
                  <version>1.8.0</version>
                  <type>aar</type>
                  <destFileName>monitor.aar</destFileName>
                </artifactItem>
                <artifactItem>
                  <groupId>androidx.test.espresso</groupId>
                  <artifactId>espresso-idling-resource</artifactId>
                  <version>3.7.0</version>
                  <type>aar</type>
                  <destFileName>idling-resource.aar</destFileName>
                </artifactItem>
              </artifactItems>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <!-- The dependency plugin does not know that an AAR is a zip file. -->
      <plugin>
        <artifactId>maven-antrun-plugin</artifactId>
        <version>3.1.0</version>
        <executions>
          <execution>
            <phase>process-test-classes</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target>
                <unzip src="${android.dir}/monitor.aar" dest="${android.dir}/monitor"/>
                <unzip src="${android.dir}/idling-resource.aar" dest="${android.dir}/idling-resource"/>
              </target>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <!-- For BlockHound, for Conscrypt, and for a quick start. -->
          <argLine>
            -XX:+AllowRedefinitionToAddDeleteMethods
            --add-opens java.base/java.net=ALL-UNNAMED
            -XX:TieredStopAtLevel=1
          </argLine>
          <additionalClasspathElements>
            <element>${android.dir}/monitor/classes.jar</element>
            <element>${android.dir}/idling-resource/classes.jar</element>
          </additionalClasspathElements>
          <systemPropertyVariables>
            <robolectric.offline>true</robolectric.offline>
            <robolectric.dependency.dir>${android.dir}</robolectric.dependency.dir>
          </systemPropertyVariables>
          <failIfNoTests>true</failIfNoTests>
          <forkedProcessTimeoutInSeconds>300</forkedProcessTimeoutInSeconds>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <skipIfEmpty>true</skipIfEmpty>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
