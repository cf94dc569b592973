package dev.berth.wire

import dev.berth.internal.wire.BackgroundWriter
import dev.berth.internal.wire.EventOutput
import dev.berth.internal.wire.HTTP2_PREFACE
import dev.berth.internal.wire.Http1Splitter
import dev.berth.internal.wire.Http1Transcript
import dev.berth.internal.wire.Http2Transcript
import dev.berth.internal.wire.Transcript
import dev.berth.internal.wire.asOctets
import dev.berth.transport.Tap
import dev.berth.transport.WireEvent
import java.io.Flushable
import java.io.IOException
import java.io.PrintStream
import java.io.PrintWriter
import java.time.ZoneOffset
import java.time.format.DateTimeFormatter
import java.util.Locale

/**
 * Writes the traffic of a client, and those derived from it, to `out`: lines with the time, the connection's id, and
 * `>` for sent, `<` for received or `*` for news. Unless `showSecrets` is set, it hides credentials, cookies, query
 * values and HTTP/2 header blocks. Bodies are always shown.
 *
 * A daemon thread does the writing. Calls wait for it only while it is 16 MiB behind.
 */
public class WireLogger @JvmOverloads constructor(out: Appendable, showSecrets: Boolean = false) :
    Tap,
    AutoCloseable {
    private val writer = BackgroundWriter("The wire log", Log(out, showSecrets))

    override fun onWire(event: WireEvent): Unit = writer.add(event)

    /** Blocks until all is written, and throws if any write failed. Later events are ignored; `out` stays open. */
    @Throws(IOException::class)
    override fun close(): Unit = writer.close()
}

private class Log(private val out: Appendable, private val showsSecrets: Boolean) : EventOutput {
    private val connections = HashMap<Pair<Long, String>, LoggedConnection>()

    override fun write(event: WireEvent) {
        val key = event.connectionId to event.origin
        val connection = connections.getOrPut(key) { LoggedConnection(showsSecrets, ::print) }
        connection.add(event)
        if (connection.isOver) connections.remove(key)
    }

    override fun flush() {
        (out as? Flushable)?.flush()
    }

    override fun finish() {
        connections.values.forEach(LoggedConnection::finish)
        flush()
        // These two keep their failures to themselves.
        val hasFailed = (out as? PrintStream)?.checkError() ?: (out as? PrintWriter)?.checkError()
        if (hasFailed == true) throw IOException("its stream has failed")
    }

    private fun print(event: WireEvent, mark: Char, lines: List<String>) {
        val prefix = "${TIME.format(event.time)} #${event.connectionId} $mark"
        // In one piece, so that others who write to the same place do not break a line.
        out.append(lines.joinToString("") { if (it.isEmpty()) "$prefix\n" else "$prefix $it\n" })
    }

    private companion object {
        val TIME: DateTimeFormatter =
            DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSS'Z'", Locale.ROOT).withZone(ZoneOffset.UTC)
    }
}

private class LoggedConnection(
    private val showsSecrets: Boolean,
    private val print: (WireEvent, Char, List<String>) -> Unit,
) {
    /** The events that came before the first bytes sent showed which protocol this is. */
    private val held = ArrayList<WireEvent>()
    private var transcripts: Map<Char, Transcript>? = null
    private var latest: WireEvent? = null
    private var users = 0

    /** Unrelated clients count their connections separately. Mixed bytes cannot be parsed, so none are safe to show. */
    private var isMixed = false

    val isOver: Boolean get() = users <= 0

    fun add(event: WireEvent) {
        latest = event
        when (event.type) {
            WireEvent.Type.OPENED -> {
                if (users++ > 0) isMixed = true
                print(event, '*', listOf("opened to ${event.origin}"))
            }

            WireEvent.Type.SENT, WireEvent.Type.RECEIVED -> {
                held += event
                release(isForced = false)
            }

            WireEvent.Type.ENDED -> end(event, "<", "ended by the server")

            WireEvent.Type.BROKEN -> end(event, "<", "broken off")

            WireEvent.Type.CLOSED -> end(event, "><", "closed").also { users-- }
        }
    }

    fun finish() = latest?.let { end(it, "><", null) }

    private fun end(event: WireEvent, marks: String, news: String?) {
        if (held.isNotEmpty()) release(isForced = true)
        if (!isMixed) for (mark in marks) print(event, mark, transcripts?.get(mark)?.rest().orEmpty())
        print(event, '*', listOfNotNull(news))
    }

    private fun release(isForced: Boolean) {
        val known = transcripts ?: recognise(isForced) ?: return
        transcripts = known
        for (event in held) {
            val mark = if (event.type == WireEvent.Type.SENT) '>' else '<'
            val lines = if (isMixed) listOf(MIXED) else known.getValue(mark).feed(event.bytes.asOctets())
            print(event, mark, lines)
        }
        held.clear()
    }

    private fun recognise(isForced: Boolean): Map<Char, Transcript>? {
        val sent = held.filter { it.type == WireEvent.Type.SENT }.joinToString("") { it.bytes.asOctets() }
        if (sent.startsWith(HTTP2_PREFACE)) {
            return "><".associateWith { Http2Transcript(awaitsPreface = it == '>', showsSecrets) }
        }
        if (HTTP2_PREFACE.startsWith(sent) && !isForced) return null
        return with(Http1Splitter()) {
            mapOf('>' to Http1Transcript(requests, showsSecrets), '<' to Http1Transcript(responses, showsSecrets))
        }
    }

    private companion object {
        const val MIXED = "(not shown, since two clients use this id; give each its own logger)"
    }
}
