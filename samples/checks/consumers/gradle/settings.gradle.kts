// Maven Central has Kotlin's plugins too, so the plugin portal is not needed.
pluginManagement {
    repositories {
        mavenCentral()
    }
}

rootProject.name = "gradle-consumer"
