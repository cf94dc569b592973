package dev.berth.internal.wire

import dev.berth.internal.http.ReceivedHead
import dev.berth.internal.http.switchesProtocols
import dev.berth.internal.http1.BodyFraming
import dev.berth.internal.settings.CallOptions
import dev.berth.message.Headers
import dev.berth.message.HttpVersion

// This package holds bytes as Latin-1 strings, one character each, so that they can be searched and compared.

internal fun ByteArray.asOctets(): String = toString(Charsets.ISO_8859_1)

internal fun String.octetBytes(): ByteArray = toByteArray(Charsets.ISO_8859_1)

/** A whole line of an HTTP/1 message, or some of its data. The pieces of a direction add up to its bytes. */
internal class Piece(val kind: Kind, val octets: String, val endsMessage: Boolean, val isInterim: Boolean) {
    enum class Kind { START, FIELD, HEAD_END, FRAMING, DATA }

    val line: String get() = octets.trimEnd('\r', '\n')
}

/** The fields in [lines], with folded ones joined (RFC 9112 §5.2). */
internal fun fieldsOf(lines: List<String>): List<Pair<String, String>> =
    lines.joinToString("\n").replace(FOLD, " ").split('\n').filter { ':' in it }
        .map { it.substringBefore(':').trim() to it.substringAfter(':').trim() }

private val FOLD = Regex("\n[ \t]+")

/**
 * Finds the messages in both directions of an HTTP/1 connection. Unlike the client's parser it refuses nothing and
 * drops nothing. It is shown only what the client has read, so the client's limits bound its lines too.
 */
internal class Http1Splitter {
    private val unanswered = ArrayDeque<String>()
    private var hasSwitched = false

    val requests: Side = Side(isClient = true)
    val responses: Side = Side(isClient = false)

    private enum class State { START, FIELDS, CHUNK_SIZE, TRAILERS }

    inner class Side(private val isClient: Boolean) {
        private val unfinished = StringBuilder()
        private val fieldLines = ArrayList<String>()
        private var state = State.START
        private var status = 0
        private var dataAhead = 0L

        fun feed(octets: String): List<Piece> = buildList {
            var at = 0
            while (at < octets.length) {
                val piece = if (dataAhead > 0 || (hasSwitched && state == State.START)) {
                    data(octets, at).also { at += it.octets.length }
                } else {
                    val end = octets.indexOf('\n', at) + 1
                    unfinished.append(octets, at, if (end == 0) octets.length else end)
                    if (end == 0) break
                    at = end
                    line(takeUnfinished())
                }
                add(piece)
            }
        }

        /** The line that the connection's end has cut short, if there is one. */
        fun rest(): List<Piece> =
            if (unfinished.isEmpty()) emptyList() else listOf(piece(Piece.Kind.FIELD, takeUnfinished()))

        private fun takeUnfinished() = unfinished.toString().also { unfinished.setLength(0) }

        private fun data(octets: String, from: Int): Piece {
            if (dataAhead == 0L) return piece(Piece.Kind.DATA, octets.substring(from))
            val count = minOf(dataAhead, (octets.length - from).toLong()).toInt()
            dataAhead -= count
            return piece(Piece.Kind.DATA, octets.substring(from, from + count), dataAhead == 0L && state == State.START)
        }

        private fun line(octets: String): Piece {
            val line = octets.trimEnd('\r', '\n')
            if (line.isEmpty()) return emptyLine(octets)
            val kind = if (state == State.START) Piece.Kind.START else Piece.Kind.FIELD
            when (state) {
                State.START -> begin(line)
                State.FIELDS -> fieldLines += line
                State.CHUNK_SIZE -> return chunk(line, octets)
                State.TRAILERS -> Unit
            }
            return piece(kind, octets)
        }

        private fun emptyLine(octets: String): Piece = when (state) {
            State.FIELDS -> piece(Piece.Kind.HEAD_END, octets, endHead())
            State.TRAILERS -> piece(Piece.Kind.FRAMING, octets, endsMessage = true).also { state = State.START }
            else -> piece(Piece.Kind.FRAMING, octets)
        }

        private fun begin(line: String) {
            if (isClient) unanswered += line.substringBefore(' ')
            status = if (isClient) 0 else line.substringAfter(' ').trimStart().take(3).toIntOrNull() ?: 0
            fieldLines.clear()
            state = State.FIELDS
        }

        private fun chunk(line: String, octets: String): Piece {
            dataAhead = line.substringBefore(';').trim().toLongOrNull(16)?.coerceAtLeast(0) ?: 0
            if (dataAhead == 0L) state = State.TRAILERS
            return piece(Piece.Kind.FRAMING, octets)
        }

        /** Returns whether the message ends with its head. After a head that makes no sense, only lines follow. */
        private fun endHead(): Boolean {
            val framing = runCatching(::framing).getOrElse { return false }
            state = if (framing is BodyFraming.Chunked) State.CHUNK_SIZE else State.START
            dataAhead = framing?.dataAhead ?: 0
            return framing?.isComplete == true
        }

        /** Null if another protocol follows. */
        private fun framing(): BodyFraming? {
            val headers = Headers(fieldsOf(fieldLines).flatMap { it.toList() })
            fun framingAs(method: String, status: Int) =
                BodyFraming.of(method, ReceivedHead(HttpVersion.HTTP_1_1, status, "", headers), CallOptions.DEFAULT)
            // RFC 9112 §6.3: a request is framed like a response, but has no body unless it says so.
            if (isClient) return framingAs("GET", 200).takeUnless { it is BodyFraming.UntilClose } ?: NO_BODY
            require(status >= 100)
            val method = if (isInterim) "" else unanswered.removeFirstOrNull().orEmpty()
            hasSwitched = switchesProtocols(method, status)
            return if (hasSwitched) null else framingAs(method, status)
        }

        private val isInterim get() = status in 100..199 && status != 101

        private fun piece(kind: Piece.Kind, octets: String, endsMessage: Boolean = false) =
            Piece(kind, octets, endsMessage, isInterim)
    }
}

private val NO_BODY = BodyFraming.Sized(0)
