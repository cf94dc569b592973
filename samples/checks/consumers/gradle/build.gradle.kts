import org.jetbrains.kotlin.gradle.dsl.JvmTarget

plugins {
    kotlin("jvm") version "2.4.21"
    kotlin("plugin.serialization") version "2.4.21"
}

repositories {
    exclusiveContent {
        forRepository { maven(uri(property("repository").toString())) }
        filter { includeGroup("dev.berth") }
    }
    mavenCentral()
}

// What a Java project would get, with no Kotlin plugin to choose the standard library.
val javaOnly = configurations.create("javaOnly") {
    attributes.attribute(Usage.USAGE_ATTRIBUTE, objects.named(Usage.JAVA_RUNTIME))
}

dependencies {
    val bom = "dev.berth:berth-bom:${property("berth")}"
    implementation(platform(bom))
    implementation("dev.berth:berth-core")
    javaOnly(platform(bom))
    javaOnly("dev.berth:berth-java")
}

java.targetCompatibility = JavaVersion.VERSION_11

kotlin {
    sourceSets.main { kotlin.srcDir("../kotlin/src/main/kotlin") }
    compilerOptions {
        jvmTarget = JvmTarget.JVM_11
        allWarningsAsErrors = true
    }
}

tasks.register<Copy>("copyProgram") {
    from(tasks.jar, configurations.runtimeClasspath)
    into("target/program")
}

tasks.register<Copy>("copyJavaJars") {
    from(javaOnly)
    into("target/dependency")
    rename("-[0-9].*\\.jar", ".jar")
}
