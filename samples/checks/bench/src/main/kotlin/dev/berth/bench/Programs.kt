package dev.berth.bench

import java.io.File
import java.net.InetAddress
import java.net.ServerSocket
import java.nio.file.Path
import java.util.concurrent.CompletableFuture
import java.util.concurrent.TimeUnit.MILLISECONDS
import kotlin.concurrent.thread
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds

/** How much longer than planned any step may take before it counts as hung. */
internal val PATIENCE = 15.seconds

/** The folder of `bench.jar`, `classes` and `lib`. */
internal val BUILD_FOLDER: Path = Path.of(Worker::class.java.protectionDomain.codeSource.location.toURI()).parent

/** Looks on the PATH and in `/usr/sbin`, where Debian puts servers. */
internal fun findProgram(name: String): File? =
    (System.getenv("PATH").orEmpty().split(File.pathSeparator) + "/usr/sbin")
        .map { File(it, name) }
        .firstOrNull { it.isFile && it.canExecute() }

internal fun jdkProgram(name: String) = Path.of(System.getProperty("java.home"), "bin", name).toString()

internal fun startJava(client: String, flags: List<String>, classPath: String, vararg program: String): Process {
    val options = flags.map { it.replace("{client}", client) } + listOf("-cp", classPath)
    return ProcessBuilder(listOf(jdkProgram("java")) + options + program)
        .redirectError(ProcessBuilder.Redirect.INHERIT)
        .start()
}

// The shell's input ends when this JVM does, even by SIGKILL, which no shutdown hook would see.
private const val TETHER = $$"""
    folder=$1
    shift
    "$@" &
    server=$!
    trap '' INT TERM HUP
    read -r _
    kill "$server" 2>/dev/null
    wait "$server"
    rm -rf "$folder"
"""

/** Runs a server until [dismiss], and then deletes its [folder]. */
internal fun startTethered(folder: Path, vararg command: String): Process =
    ProcessBuilder("sh", "-c", TETHER, "sh", "$folder", *command).redirectError(ProcessBuilder.Redirect.INHERIT).start()

internal fun freePorts(count: Int): List<Int> =
    List(count) { ServerSocket(0, 1, InetAddress.getByName(LOOPBACK)) }.map { socket -> socket.use { it.localPort } }

internal const val CLIENT_CORE = 0
internal const val SERVER_CORE = 1

/** Keeps every thread of a process on [core], or with null lets it use all again. */
internal fun pin(pid: Long, core: Int?) {
    if (core == null && findProgram("taskset") == null) return
    val command = listOf("taskset", "--all-tasks", "--cpu-list", "--pid", "${core ?: "0-${CORES - 1}"}", "$pid")
    // It fails if a thread ends under it.
    runCatching { outputOf(command) }.onFailure { outputOf(command) }
}

/** Runs a program that prints little, and returns what it printed. */
internal fun outputOf(command: List<String>, planned: Duration = Duration.ZERO): String {
    val process = ProcessBuilder(command).redirectErrorStream(true).start()
    try {
        check(process.waitFor((planned + PATIENCE).inWholeMilliseconds, MILLISECONDS)) { "${command[0]} hung" }
        return process.inputReader().readText().also { check(process.exitValue() == 0) { "${command[0]} failed: $it" } }
    } finally {
        process.destroyForcibly()
    }
}

/** The next [wanted] line of output; others go to standard error. Kills a process that gives none in [time]. */
internal fun Process.awaitLine(time: Duration, wanted: (String) -> Boolean): String {
    val found = CompletableFuture<String?>()
    thread(isDaemon = true) {
        val lines = generateSequence(inputReader()::readLine).onEach { if (!wanted(it)) System.err.println(it) }
        found.complete(runCatching { lines.find(wanted) }.getOrNull())
    }
    return checkNotNull(found.completeOnTimeout(null, time.inWholeMilliseconds, MILLISECONDS).join()) {
        val hasEnded = waitFor(1000, MILLISECONDS)
        destroyForcibly().waitFor()
        if (hasEnded) "its JVM ended with status ${exitValue()}" else "its JVM gave no answer in $time"
    }
}

/** Ends the input of a process that stops on that, and kills it if it lingers. */
internal fun Process.dismiss() {
    runCatching { outputStream.close() }
    if (!waitFor(PATIENCE.inWholeMilliseconds, MILLISECONDS)) {
        descendants().forEach { it.destroyForcibly() }
        destroyForcibly().waitFor()
    }
}
