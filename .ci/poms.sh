# For .ci/matrix: writes the POM of a project from a list of what it uses, such as "boot:4.2.0 berth-java".

# Takes a group, an artifact, a version, and any further elements.
dependency() {
    echo "<dependency><groupId>$1</groupId><artifactId>$2</artifactId><version>$3</version>${4:-}</dependency>"
}

# Takes a name and a version.
dependencies_for() {
    case $1 in
        berth-core | berth-java) dependency dev.berth "$1" "$berth_version" ;;
        kotlin) dependency org.jetbrains.kotlin kotlin-stdlib "$2" ;;
        coroutines) dependency org.jetbrains.kotlinx kotlinx-coroutines-core-jvm "$2" ;;
        serialization) dependency org.jetbrains.kotlinx kotlinx-serialization-json-jvm "$2" ;;
        okhttp) dependency com.squareup.okhttp3 okhttp "$2" ;;
        ktor) dependency io.ktor ktor-client-cio-jvm "$2" ;;
        ktor-json)
            dependency io.ktor ktor-client-cio-jvm "$2"
            dependency io.ktor ktor-client-content-negotiation-jvm "$2"
            dependency io.ktor ktor-serialization-kotlinx-json-jvm "$2"
            ;;
        *) fail "the matrix does not know $1" ;;
    esac
}

# Takes the compiler's version and a folder of sources.
kotlin_plugin() {
    cat <<EOF
<plugin>
  <groupId>org.jetbrains.kotlin</groupId><artifactId>kotlin-maven-plugin</artifactId><version>$1</version>
  <executions><execution><goals><goal>compile</goal></goals></execution></executions>
  <configuration>
    <sourceDirs><sourceDir>$2</sourceDir></sourceDirs>
    <jvmTarget>17</jvmTarget>
    <args><arg>-Werror</arg></args>
    <compilerPlugins><plugin>kotlinx-serialization</plugin></compilerPlugins>
  </configuration>
  <dependencies>$(dependency org.jetbrains.kotlin kotlin-maven-serialization "$1")</dependencies>
</plugin>
EOF
}

# Takes what a project uses, and prints its folder.
folder_of() {
    echo "$work/cells/${1//[ :]/_}"
}

# Takes what a project uses, and the sources for its Kotlin compiler if it names one.
write_pom() {
    local folder use version boms='' dependencies='' plugins=''
    folder=$(folder_of "$1")
    for use in $1; do
        version=${use#*:}
        if [[ $use == boot:* ]]; then
            boms+=$(dependency org.springframework.boot spring-boot-dependencies "$version" \
                '<type>pom</type><scope>import</scope>')
        else
            dependencies+=$(dependencies_for "${use%:*}" "$version")
        fi
        if [[ $use == kotlin:* ]]; then
            plugins+=$(kotlin_plugin "$version" "$2")
        fi
    done
    mkdir -p "$folder"
    cat >"$folder/pom.xml" <<EOF
<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>consumer</groupId><artifactId>${folder##*/}</artifactId><version>1</version>
  <dependencyManagement><dependencies>$boms</dependencies></dependencyManagement>
  <dependencies>$dependencies</dependencies>
  <build><plugins>$plugins</plugins></build>
</project>
EOF
}

# Compiles and resolves every project written so far, in one run of Maven.
build_projects() {
    cat >cells/pom.xml <<EOF
<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>consumer</groupId><artifactId>cells</artifactId><version>1</version><packaging>pom</packaging>
  <modules>$(cd cells && printf '<module>%s</module>' */)</modules>
</project>
EOF
    maven -f cells compile "$dependency_plugin:build-classpath" -Dmdep.outputFile=class-path -DexcludeTypes=pom
}

# These take what a project uses.
classes_of() {
    echo "$(folder_of "$1")/target/classes"
}

class_path_of() {
    cat "$(folder_of "$1")/class-path"
}

jars_of() {
    class_path_of "$1" | tr : '\n' | sed 's|.*/||' | sort
}
