package dev.berth

import java.nio.file.Files
import java.nio.file.Path
import java.util.concurrent.TimeUnit
import kotlin.io.path.deleteExisting
import kotlin.io.path.readText
import kotlin.reflect.KClass
import kotlin.time.Duration

/** All that [program] prints in a JVM of its own, for tools that rewrite a JVM's classes for good. */
internal fun outputInOwnJvm(program: KClass<*>, flags: List<String>, patience: Duration, vararg args: String): String =
    outputOf(ownJvm(program, flags, *args), patience)

internal fun outputOf(program: ProcessBuilder, patience: Duration): String {
    val output = Files.createTempFile("berth-", ".txt")
    val process = program
        .redirectErrorStream(true)
        .redirectOutput(output.toFile())
        .start()
    try {
        process.waitFor(patience.inWholeSeconds, TimeUnit.SECONDS)
        return output.readText()
    } finally {
        process.destroyForcibly().waitFor()
        output.deleteExisting()
    }
}

internal fun ownJvm(program: KClass<*>, flags: List<String>, vararg args: String): ProcessBuilder {
    val java = Path.of(System.getProperty("java.home"), "bin", "java").toString()
    val classPath = listOf("-cp", System.getProperty("java.class.path"))
    return ProcessBuilder(listOf(java, "-XX:TieredStopAtLevel=1") + flags + classPath + program.java.name + args)
}
