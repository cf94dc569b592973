# For the scripts beside this file, which read it from the top of the checkout.

# Prints the home of a JDK of the given feature version, or fails. JAVA_25_HOME and the like name one.
find_jdk() {
    local named=JAVA_$1_HOME home
    for home in "${!named:-}" "${JAVA_HOME:-}" /usr/lib/jvm/* /Library/Java/JavaVirtualMachines/*/Contents/Home; do
        if [[ -x $home/bin/javac ]] && grep -qs "^JAVA_VERSION=\"$1[.\"]" "$home/release"; then
            echo "$home"
            return 0
        fi
    done
    return 1
}

# The path is fixed, since Kotlin starts another compiler daemon for each repository that it is loaded from.
own_repository=$PWD/target/repository

# Fills it with links to all of the user's Maven repository but dev.berth. A build that installs there shares the
# user's downloads, and neither sees nor replaces a Berth that the user has installed.
reset_own_repository() {
    local usual=$HOME/.m2/repository entry
    rm -rf "$own_repository"
    mkdir -p "$own_repository/dev" "$usual"/{com,io,org}
    for entry in "$usual"/* "$usual"/dev/*; do
        if [[ -d $entry && $entry != "$usual/dev" && $entry != "$usual/dev/berth" ]]; then
            ln -s "$entry" "$own_repository/${entry#"$usual"/}"
        fi
    done
}
