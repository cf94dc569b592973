<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.berth</groupId>
    <artifactId>berth-adapter-parent</artifactId>
    <version>0.3.0</version>
  </parent>

  <artifactId>berth-okhttp</artifactId>
  <name>Berth for OkHttp</name>
  <description>An OkHttpClient, or OkHttp's Call.Factory and WebSocket.Factory, on the Berth HTTP client.</description>

  <properties>
    <module.name>dev.berth.okhttp</module.name>
    <android.undesugared>java.util.concurrent.Complet*</android.undesugared>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dev.berth</groupId>
      <artifactId>berth-java</artifactId>
    </dependency>
    <!-- The newest, for the sake of trailers. The interop profile runs the same classes on the older ones. -->
    <dependency>
      <groupId>com.squareup.okhttp3</groupId>
      <artifactId>okhttp-jvm</artifactId>
      <version>5.5.1</version>
      <scope>provided</scope>
    </dependency>

    <dependency>
      <groupId>io.kotest</groupId>
      <artifactId>kotest-runner-junit5-jvm</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.squareup.retrofit2</groupId>
      <artifactId>retrofit</artifactId>
      <version>3.0.0</version>
      <scope>provided</scope>
      <optional>true</optional>
      <exclusions>
        <exclusion>
          <groupId>com.squareup.okhttp3</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <groupId>com.squareup.retrofit2</groupId>
      <artifactId>converter-scalars</artifactId>
      <version>3.0.0</version>
      <scope>test</scope>
      <exclusions>
        <exclusion>
          <groupId>com.squareup.retrofit2</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <groupId>com.squareup.okhttp3</groupId>
      <artifactId>logging-interceptor</artifactId>
      <version>5.5.1</version>
      <scope>test</scope>
      <exclusions>
        <exclusion>
          <groupId>*</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <!-- Skiko only decodes images. -->
    <dependency>
      <groupId>io.coil-kt.coil3</groupId>
      <artifactId>coil-network-okhttp-jvm</artifactId>
      <version>3.1.0</version>
      <scope>test</scope>
      <exclusions>
        <exclusion>
          <groupId>com.squareup.okhttp3</groupId>
          <artifactId>*</artifactId>
        </exclusion>
        <exclusion>
          <groupId>com.squareup.okio</groupId>
          <artifactId>*</artifactId>
        </exclusion>
        <exclusion>
          <groupId>org.jetbrains.skiko</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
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
            <phase>none</phase>
          </execution>
          <execution>
            <id>test-compile</id>
            <configuration>
              <sourceDirs>
                <sourceDir>${project.basedir}/src/test/kotlin</sourceDir>
                <sourceDir>${project.basedir}/src/test/java</sourceDir>
              </sourceDirs>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <!-- Less than the bodies that the tests stream. -->
          <argLine>-Xmx128m</argLine>
          <systemPropertyVariables>
            <okhttp.major>5</okhttp.major>
          </systemPropertyVariables>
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
                <id>okhttp-4</id>
                <goals>
                  <goal>test</goal>
                </goals>
                <configuration>
                  <reportNameSuffix>okhttp-4</reportNameSuffix>
                  <classpathDependencyExcludes combine.children="append">
                    <exclude>com.squareup.okhttp3:okhttp-jvm</exclude>
                    <exclude>com.squareup.okhttp3:logging-interceptor</exclude>
                    <exclude>com.squareup.okio:okio-jvm</exclude>
                  </classpathDependencyExcludes>
                  <additionalClasspathDependencies combine.children="append">
                    <!-- It brings the OkHttp of its own version. -->
                    <additionalClasspathDependency>
                      <groupId>com.squareup.okhttp3</groupId>
                      <artifactId>logging-interceptor</artifactId>
                      <version>4.12.0</version>
                      <exclusions>
                        <exclusion>
                          <groupId>org.jetbrains.kotlin</groupId>
                          <artifactId>*</artifactId>
                        </exclusion>
                      </exclusions>
                    </additionalClasspathDependency>
                  </additionalClasspathDependencies>
                  <systemPropertyVariables>
                    <okhttp.major>4</okhttp.major>
                  </systemPropertyVariables>
                </configuration>
              </execution>
              <execution>
                <id>retrofit-2</id>
                <goals>
                  <goal>test</goal>
                </goals>
                <configuration>
                  <reportNameSuffix>retrofit-2</reportNameSuffix>
                  <includes combine.self="override">
                    <include>**/RetrofitSpec.*</include>
                  </includes>
                  <classpathDependencyExcludes combine.children="append">
                    <exclude>com.squareup.okhttp3:okhttp-jvm</exclude>
                    <exclude>com.squareup.okio:okio-jvm</exclude>
                    <exclude>com.squareup.retrofit2:retrofit</exclude>
                  </classpathDependencyExcludes>
                  <additionalClasspathDependencies combine.children="append">
                    <additionalClasspathDependency>
                      <groupId>com.squareup.okhttp3</groupId>
                      <artifactId>okhttp</artifactId>
                      <version>4.12.0</version>
                      <exclusions>
                        <exclusion>
                          <groupId>org.jetbrains.kotlin</groupId>
                          <artifactId>*</artifactId>
                        </exclusion>
                      </exclusions>
                    </additionalClasspathDependency>
                    <additionalClasspathDependency>
                      <groupId>com.squareup.retrofit2</groupId>
                      <artifactId>retrofit</artifactId>
                      <version>2.11.0</version>
                      <exclusions>
                        <exclusion>
                          <groupId>com.squareup.okhttp3</groupId>
                          <artifactId>*</artifactId>
                        </exclusion>
                      </exclusions>
                    </additionalClasspathDependency>
                  </additionalClasspathDependencies>
                  <systemPropertyVariables>
                    <okhttp.major>4</okhttp.major>
                  </systemPropertyVariables>
                </configuration>
              </execution>
              <!-- Left to itself, Retrofit 2.11 brings OkHttp 3.14. -->
              <execution>
                <id>okhttp-3</id>
                <goals>
                  <goal>test</goal>
                </goals>
                <configuration>
                  <reportNameSuffix>okhttp-3</reportNameSuffix>
                  <includes combine.self="override">
                    <include>**/RecipesSpec.*</include>
                  </includes>
                  <classpathDependencyExcludes combine.children="append">
                    <exclude>com.squareup.okhttp3:okhttp-jvm</exclude>
                    <exclude>com.squareup.okio:okio-jvm</exclude>
                    <exclude>com.squareup.retrofit2:retrofit</exclude>
                  </classpathDependencyExcludes>
                  <additionalClasspathDependencies combine.children="append">
                    <additionalClasspathDependency>
                      <groupId>com.squareup.retrofit2</groupId>
                      <artifactId>retrofit</artifactId>
                      <version>2.11.0</version>
                    </additionalClasspathDependency>
                  </additionalClasspathDependencies>
                  <systemPropertyVariables>
                    <okhttp.major>3</okhttp.major>
                  </systemPropertyVariables>
                </configuration>
              </execution>
            </executions>
          </plugin>
        </plugins>
      </build>
    </profile>
  </profiles>
</project>
