package dev.berth.cli.options

import dev.berth.ClientSettings
import dev.berth.cli.io.Console
import dev.berth.cli.io.reading
import dev.berth.cli.io.writing
import dev.berth.wire.WireLogger
import dev.berth.wire.WireRecorder
import dev.berth.wire.WireReplay
import java.nio.file.Files
import java.nio.file.Path

/** The trace, the recording and the replay of a run. */
internal class WireOptions(private val console: Console) : OptionGroup {
    private var trace: String? = null
    private var recording: String? = null
    private var replay: String? = null

    /** With their names, newest first. */
    private val opened = ArrayDeque<Pair<String, AutoCloseable>>()

    override val options = listOf(
        Valued("--trace-ascii", "file", "Log all that is sent and received; - is stdout, % is stderr") {
            trace = fileName(it)
        },
        Valued("--record", "file", "Record the traffic, secrets included") { recording = fileName(it) },
        Valued("--replay", "file", "Answer from a recording instead of the network") { replay = fileName(it) },
    )

    /** Opens the files. They stay open until [close]. */
    fun equip(client: ClientSettings) {
        require(recording == null || replay == null) { "--record cannot go with --replay" }
        replay?.let { client.connector = reading(it) { WireReplay(Path.of(it)) } }
        trace?.let { name -> client.taps += open(name) { WireLogger(traceOutput(name)) } }
        recording?.let { name -> client.taps += open(name) { WireRecorder(Path.of(name)) } }
    }

    /** Finishes every file, and returns the first failure. */
    fun close(): Throwable? = generateSequence(opened::removeFirstOrNull).toList()
        .mapNotNull { (name, file) -> runCatching { writing(name, file::close) }.exceptionOrNull() }.firstOrNull()

    private fun traceOutput(name: String): Appendable = when (name) {
        "-", "/dev/stdout" -> console.output.writer()
        "%", "/dev/stderr" -> console.errors
        else -> open(name) { Files.newBufferedWriter(Path.of(name)) }
    }

    private fun <T : AutoCloseable> open(name: String, make: () -> T): T =
        writing(name, make).also { opened.addFirst(name to it) }

    private fun fileName(text: String) = text.also { require(it.isNotEmpty()) { "the file name is empty" } }
}
