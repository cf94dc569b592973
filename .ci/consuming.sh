# For the scripts that build and run samples/checks/consumers. They read it from the top of the checkout.
source .ci/shared.sh

berth_version=$(sed -n 's|^  <version>\(.*\)</version>|\1|p' pom.xml)
dependency_plugin=org.apache.maven.plugins:maven-dependency-plugin:3.11.0
copy_jars=("$dependency_plugin:copy-dependencies" -Dmdep.stripVersion -DexcludeTypes=pom)

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

# The compiler runs inside Maven, since each version of it would leave a daemon behind.
maven() {
    mvn -B -q "-Dmaven.repo.local=$repository" -Dkotlin.compiler.daemon=false "$@"
}

# Takes a Maven repository where Berth is installed; without one, it installs into one of its own. Sets $repository.
use_repository() {
    repository=${1:-$own_repository}
    if (($# == 0)); then
        reset_own_repository
        maven install -Ddocs -Dmaven.test.skip -pl '!samples/cli,!samples/recipes'
    fi
}

# Moves to $work, a copy of the consumers outside the checkout that lasts as long as the script.
enter_work_folder() {
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    cp -r samples/checks/consumers/. "$work"
    mkdir "$work/.mvn"
    cp .mvn/jvm.config "$work/.mvn"
    cd "$work"
    rm -rf target ./*/target
}

# Leaves each project's classes in target/classes and its jars in target/dependency. Takes options for Maven.
build_consumers() {
    maven compile "${copy_jars[@]}" "$@"
}

# Sets $port, the cleartext one. The server ends when the script does, since that closes its input.
start_server() {
    mkdir "$work/site"
    coproc server {
        exec java -XX:TieredStopAtLevel=1 -cp 'server/target/classes:server/target/dependency/*' server.Main site
    }
    read -r -t 60 port <&"${server[0]}" || fail "the server did not start"
}

# Takes a title, the codings that Berth should offer, and the arguments with which Java starts the consumer, whose
# paths must be absolute. The JVM must end by itself, and in silence but for lines that match $noise.
# $jdk may name the JDK.
run_consumer() {
    local folder output status=0
    folder=$(mktemp -d "$work/run.XXXXXX")
    output=$(
        cd "$folder"
        unset JAVA_TOOL_OPTIONS JDK_JAVA_OPTIONS _JAVA_OPTIONS
        timeout 60 "${jdk:+$jdk/bin/}java" -XX:TieredStopAtLevel=1 "${@:3}" "$work/site" $2 2>&1
    ) || status=$?
    [[ -z ${noise:-} ]] || output=$(grep -v "$noise" <<<"$output" || true)
    [[ $status == 0 && -z $output ]] || fail "$1 ended with $status and printed: $output"
    echo "ok: $1"
}
