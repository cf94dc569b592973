# For the scripts that use Android's shrinker. They read it after consuming.sh, and work in $work.

r8_versions=(8.13.19 9.5.29)

# Takes artifacts as GROUP:NAME:VERSION, and prints the path of each one's jar.
fetch_jars() {
    local artifact group name version jar
    for artifact in "$@"; do
        IFS=: read -r group name version <<<"$artifact"
        jar=$repository/${group//.//}/$name/$version/$name-$version.jar
        [[ -f $jar ]] || (cd "$work" && maven -N "$dependency_plugin:get" -Dtransitive=false "-Dartifact=$artifact" >&2)
        echo "$jar"
    done
}

# Takes a version of R8, a class of it, and that tool's arguments.
r8_tool() {
    java -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -cp "$(fetch_jars "com.android.tools:r8:$1")" \
        "com.android.tools.r8.$2" "${@:3}"
}

java_home() {
    java -XshowSettings:properties -version 2>&1 | sed -n 's/^ *java.home = //p'
}
