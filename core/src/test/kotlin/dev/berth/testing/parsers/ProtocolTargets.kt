package dev.berth.testing.parsers

import dev.berth.internal.http.Fault
import dev.berth.internal.http1.BodyFraming
import dev.berth.internal.http1.HeadParser
import dev.berth.internal.http2.ConnectionError
import dev.berth.internal.http2.HpackDecoder
import dev.berth.internal.http2.HpackEncoder
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.sse.EventParser
import dev.berth.internal.websocket.FrameDecoder
import dev.berth.internal.websocket.Incoming
import dev.berth.internal.websocket.MessageAssembler
import dev.berth.internal.websocket.MessageInflater
import dev.berth.internal.websocket.Opcode
import dev.berth.internal.websocket.Violation
import dev.berth.internal.websocket.decodeUtf8
import dev.berth.internal.websocket.parseClose
import java.io.ByteArrayOutputStream
import java.nio.ByteBuffer

/** Lower than the defaults, so that a bomb reaches it without slowing the fuzzer down. */
internal const val MAX_OUTPUT = 2 shl 20

private val HEADS = listOf(
    "HTTP/1.1 200 OK\r\nA: b\r\n c\r\nTransfer-Encoding: identity, chunked\r\n\r\n2;x\r\nok\r\n0\r\nT: 1\r\n\r\n",
    "\r\nHTTP/1.0  404 N\u00F6\nContent-Length : 2, 2\nContent-Length: 2\nB: \"\u00C3\u00A9\"\n\nno",
    "ICY 200 OK\r\nicy name: a\r\n b\r\nstray\r\nTransfer-Encoding: gzip, chunked, chunked\r\n\r\n0\r\n\r\n",
    "HTTP/2 401.2 No\r\nContent-Length: 0\r\n\r\n",
)

private val CHUNKS = listOf("2;x=\"y\"\r\nok\r\n00A \n0123456789\n0\r\nT: 1\r\n\t2\r\n\r\n")

private val HEADER_BLOCKS = listOf(
    hex("3fe101 88 4001610162 be 0f0d0132 1001630164"),
    HpackEncoder().apply { repeat(6) { add("name-${it % 3}", "value ${it % 4}") } }.finishBlock(),
)

/** Each frame is its length, type, flags, stream and payload. */
private val FRAMES = listOf(
    "000000 04 00 00000000" +
        "000008 01 28 00000001 01 0000000000 88 00  000004 09 04 00000001 0f0d0131" +
        "000003 00 08 00000001 01 61 00  000005 01 05 00000001 4001610162  000002 01 05 00000003 88be",
    "000018 04 00 00000000 000100000100 000300000002 00040000ffff 000500004000  000000 04 01 00000000" +
        "000008 06 00 00000000 0102030405060708  000004 08 00 00000005 00000100  000005 02 00 00000001 0000000010" +
        "000005 01 04 00000005 0803313033  000004 03 00 00000003 00000007  000001 0a 00 00000000 00" +
        "000009 07 00 00000000 00000001 00000000 21",
)

private val EVENTS = listOf("\uFEFF: hi\r\nevent: é\rid: 1\nretry: 10\ndata: a\ndata\r\n\r\ndata:b\n\nid\n\ndata: c")

private val MESSAGES = listOf(
    "0102 68c3 8901 21 8001 a9 8200 8a00 8804 03e8 6f6b",
    "c107 f248cdc9c90700 c105 f200110000 4103 f248cd 8004 c9c90700 c108 f348cdc9c9070000",
    "827e007e" + "00".repeat(126) + "c20b 000500faff48656c6c6f00",
)

internal fun protocolTargets(): List<ParserTarget> = listOf(
    incremental("head", HEADS.map(::octets), Fault::class.java, ::readResponse),
    incremental("chunks", CHUNKS.map(::octets), Fault::class.java) {
        readBody(BodyFraming.Chunked(CallOptions.DEFAULT), it)
    },
    whole("hpack", HEADER_BLOCKS, ConnectionError::class.java, ::readHeaderBlock),
    incremental("http2", FRAMES.map(::hex), ConnectionError::class.java, ::readHttp2Responses),
    incremental("sse", EVENTS.map(String::toByteArray), Fault::class.java, ::readEvents),
    incremental("websocket", MESSAGES.map(::hex), Violation::class.java, ::readMessages),
)

private fun readResponse(pieces: Sequence<ByteBuffer>): Any? {
    val parser = HeadParser(CallOptions.DEFAULT)
    val rest = pieces.iterator()
    for (input in rest) {
        val head = parser.feed(input) ?: continue
        check(head.status in 100..999)
        // Whatever was received can be sent on.
        head.headers.newBuilder().apply { for ((name, value) in head.headers) add(name, value) }
        val body = readBody(BodyFraming.of("GET", head, CallOptions.DEFAULT), sequenceOf(input) + rest.asSequence())
        return listOf(head.version, head.status, head.reason, head.headers, parser.hasForgiven, body)
    }
    return null
}

private fun readBody(framing: BodyFraming, pieces: Sequence<ByteBuffer>): Any {
    val body = ByteArrayOutputStream()
    for (input in pieces) {
        while (input.hasRemaining() && !framing.isComplete) {
            val data = ByteArray(minOf(framing.dataAhead, input.remaining().toLong()).toInt()).also(input::get)
            body.write(data)
            if (data.isEmpty()) framing.readFraming(input) else framing.tookData(data.size)
        }
    }
    return listOf(body.toString(Charsets.ISO_8859_1), framing.isComplete, framing.trailers)
}

private fun readHeaderBlock(block: ByteArray): Any {
    fun fieldsOf(bytes: ByteArray) = buildList {
        HpackDecoder().decode(offsetBuffer(bytes)) { if (it.hasValidName) add(it.name to it.value) }
    }
    val fields = fieldsOf(block)
    val sample = fields.take(100)
    val encoded = HpackEncoder().apply { for ((name, value) in sample) add(name, value) }.finishBlock()
    requireSame("encoded and decoded again", sample, fieldsOf(encoded))
    return fields
}

private fun readEvents(pieces: Sequence<ByteBuffer>): Any {
    val parser = EventParser(MAX_OUTPUT)
    val events = pieces.flatMap { generateSequence { parser.next(it) } }.map { listOf(it.type, it.data, it.id) }
    return listOf(events.toList(), parser.lastId, parser.retry)
}

private fun readMessages(pieces: Sequence<ByteBuffer>): Any = MessageInflater().use { inflater ->
    val decoder = FrameDecoder(MessageAssembler(MAX_OUTPUT, 65_536, inflater))
    pieces.flatMap { generateSequence { decoder.next(it) } }.map { it.opcode to contentOf(it) }.toList()
}

private fun contentOf(incoming: Incoming): Any = when (incoming.opcode) {
    Opcode.TEXT -> decodeUtf8(incoming.payload, "A text message").hashCode()
    Opcode.CLOSE -> parseClose(incoming.payload).toString()
    else -> incoming.payload.contentHashCode()
}
