package dev.berth.fuzz

import dev.berth.testing.parsers.ParserTarget
import dev.berth.testing.parsers.parserTarget
import java.io.File
import java.util.concurrent.TimeUnit

private const val TARGET_PROPERTY = "berth.fuzz.target"
private const val GRACE_SECONDS = 120L
private val SUMMARY = Regex("""Done (\d+) runs in (\d+) second""")

/** What Jazzer calls. */
object Entry {
    private val target = parserTarget(System.getProperty(TARGET_PROPERTY))

    @JvmStatic
    fun fuzzerTestOneInput(input: ByteArray) {
        target.accepts(input)
    }
}

/** Fuzzes one [target] in a JVM of its own, since Jazzer ends the one that it runs in. Its files lie beside [jar]. */
internal class Campaign(private val target: ParserTarget, private val jar: File) {
    private val directory = jar.resolveSibling("fuzzing/${target.name}")
    private val corpus = directory.resolve("corpus")
    private val log = directory.resolve("log.txt")

    fun survives(seconds: Int): Boolean {
        corpus.mkdirs()
        target.seeds.forEachIndexed { index, seed -> corpus.resolve("seed-$index").writeBytes(seed) }
        val process = ProcessBuilder(command(seconds)).directory(directory)
            .redirectErrorStream(true).redirectOutput(log).start()
        val isClean = try {
            process.waitFor(seconds + GRACE_SECONDS, TimeUnit.SECONDS) && process.exitValue() == 0
        } finally {
            process.destroyForcibly()
        }
        val summary = SUMMARY.find(log.readText())?.destructured?.takeIf { isClean }
        val outcome = summary?.let { (runs, time) -> "$runs inputs in $time s" } ?: "FAILED: see $log"
        println("${target.name.padEnd(14)} $outcome")
        return summary != null
    }

    private fun command(seconds: Int) = listOf(
        File(System.getProperty("java.home"), "bin/java").path,
        "-Xmx256m",
        "-XX:+UseSerialGC",
        "-XX:-OmitStackTraceInFastThrow",
        "-D$TARGET_PROPERTY=${target.name}",
        "-cp",
        jar.path,
        "com.code_intelligence.jazzer.Jazzer",
        "--target_class=${Entry::class.java.name}",
        "--instrumentation_includes=dev.berth.**",
        "--custom_hook_includes=dev.berth.**",
        "-max_total_time=$seconds",
        "-max_len=8192",
        "-timeout=20",
        corpus.path,
    )
}
