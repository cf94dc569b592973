package dev.berth.testing

import java.io.IOException
import java.net.Socket
import java.nio.file.Files
import java.nio.file.Path
import java.util.concurrent.TimeUnit.MILLISECONDS
import kotlin.concurrent.thread

/**
 * A server program that runs in the foreground and listens on 127.0.0.1 at [port] once this is constructed.
 *
 * [command] is given the new temporary [folder], to write configuration into, and returns the command line.
 * Closing, or the end of the JVM, stops the process and deletes the folder.
 */
class ServerProcess(val port: Int, command: (Path) -> List<String>) : AutoCloseable {
    val folder: Path = Files.createTempDirectory("berth-server-")

    private val log = folder.resolve("output.log")
    private val process = runCatching { start(command(folder)) }.onFailure { deleteFolder() }.getOrThrow()
    private val stopAtExit = thread(start = false) { stop() }.also(Runtime.getRuntime()::addShutdownHook)

    /** What the program has printed so far. */
    val output: String get() = Files.readString(log, Charsets.ISO_8859_1)

    init {
        runCatching { awaitListening() }.onFailure { close() }.getOrThrow()
    }

    override fun close() {
        if (Runtime.getRuntime().removeShutdownHook(stopAtExit)) stop()
    }

    private fun start(command: List<String>): Process = ProcessBuilder(listOf(locate(command[0])) + command.drop(1))
        .directory(folder.toFile())
        .redirectErrorStream(true)
        .redirectOutput(log.toFile())
        .start()

    // Debian puts servers in /usr/sbin, which only root has on the PATH.
    private fun locate(program: String): String =
        Path.of("/usr/sbin").resolve(program).takeIf(Files::isExecutable)?.toString() ?: program

    private fun awaitListening() {
        val listening = pollUntil {
            check(process.isAlive) { "The server ended with status ${process.exitValue()}: $output" }
            try {
                Socket(IPV4_LOOPBACK, port).use { true }
            } catch (_: IOException) {
                false
            }
        }
        check(listening) { "The server did not listen on port $port: $output" }
    }

    private fun stop() {
        val workers = process.descendants().toList()
        process.destroy()
        if (!process.waitFor(PATIENCE_MILLIS, MILLISECONDS)) process.destroyForcibly()
        workers.forEach { it.destroyForcibly() }
        deleteFolder()
    }

    private fun deleteFolder() {
        folder.toFile().deleteRecursively()
    }
}

/** Whether [condition] came true in time. For what another process does, which gives no event to wait for. */
internal fun pollUntil(condition: () -> Boolean): Boolean {
    val start = System.nanoTime()
    while (!condition()) {
        if (System.nanoTime() - start > MILLISECONDS.toNanos(PATIENCE_MILLIS)) return false
        Thread.sleep(10)
    }
    return true
}
