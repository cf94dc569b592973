package dev.berth.wire

import dev.berth.internal.cookie.writePrivately
import dev.berth.internal.wire.BackgroundWriter
import dev.berth.internal.wire.EventOutput
import dev.berth.internal.wire.RECORDING_HEADER
import dev.berth.internal.wire.formatEvent
import dev.berth.message.HttpVersion
import dev.berth.transport.Tap
import dev.berth.transport.WireEvent
import java.io.IOException
import java.nio.file.Files
import java.nio.file.Path

/**
 * Records the traffic of a client, and those derived from it, for [WireReplay]. Making one blocks while it replaces
 * `file` with one that only its owner can read.
 *
 * **A recording holds every secret in the clear**, https or not: passwords, tokens, cookies, query values, bodies, and
 * the credentials of a proxy that forwards plain http.
 *
 * A daemon thread does the writing. Calls wait for it only while it is 16 MiB behind.
 */
public class WireRecorder
@Throws(IOException::class)
constructor(file: Path) :
    Tap,
    AutoCloseable {
    private val writer = BackgroundWriter("The recording $file", RecordingFile(file))

    /** HTTP/1.1, whose requests can be matched one by one. */
    override val maxVersion: HttpVersion get() = HttpVersion.HTTP_1_1

    override fun onWire(event: WireEvent): Unit = writer.add(event)

    /** Blocks until all is written, and throws if any write failed. Later events are ignored. */
    @Throws(IOException::class)
    override fun close(): Unit = writer.close()
}

private class RecordingFile(file: Path) : EventOutput {
    init {
        // A pipe must be opened only once.
        if (Files.isRegularFile(file) || !Files.exists(file)) writePrivately(file, ByteArray(0))
    }

    private val out = Files.newBufferedWriter(file).apply { write("$RECORDING_HEADER\n") }

    override fun write(event: WireEvent) = out.write("${formatEvent(event)}\n")

    override fun flush() = out.flush()

    override fun finish() = out.close()
}
