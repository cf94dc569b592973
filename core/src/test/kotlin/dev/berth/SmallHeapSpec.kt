package dev.berth

import dev.berth.SmallHeapClient.Use
import dev.berth.internal.http2.Flag
import dev.berth.internal.http2.FrameType
import dev.berth.internal.http2.Http2Peer
import dev.berth.internal.http2.blockOf
import dev.berth.internal.http2.frameOf
import dev.berth.internal.http2.ints
import dev.berth.internal.websocket.acceptOf
import dev.berth.message.HttpException.Kind
import dev.berth.testing.Peer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.parsers.encoded
import dev.berth.testing.parsers.hex
import dev.berth.testing.parsers.octets
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldStartWith

private const val OK = "HTTP/1.1 200 OK\r\n"
private const val CHUNKED = "${OK}Transfer-Encoding: chunked\r\n\r\n"

/** What a server sends: [opening], and then [unit] until the client hangs up. */
private class Flood(val name: String, val words: String, val opening: ByteArray, val unit: ByteArray) {
    constructor(name: String, words: String, opening: String, unit: String) :
        this(name, words, octets(opening), octets(unit))

    fun pourInto(peer: Peer) {
        peer.send(opening)
        val block = ByteArray(unit.size * (1 + 16_384 / unit.size)) { unit[it % unit.size] }
        while (true) peer.send(block)
    }
}

private fun frame(type: FrameType, stream: Int, payload: ByteArray = ByteArray(0), flags: Int = 0) =
    frameOf(type.ordinal, flags, stream, payload)

private fun head(vararg fields: String) = frame(FrameType.HEADERS, 1, blockOf(*fields), Flag.END_HEADERS)

private fun http1Floods() = listOf(
    Flood("an endless status line", "maxHeadBytes", "HTTP/1.1 200 ", "a"),
    Flood("endless blank lines", "maxHeadBytes", "", "\r\n"),
    Flood("an endless field", "maxHeadBytes", "${OK}A: ", "a"),
    Flood("an endlessly folded field", "maxHeadBytes", "${OK}A: a\r\n", " a\r\n"),
    Flood("endless fields", "maxHeadFields", OK, "A: a\r\n"),
    Flood("endless interim responses", "maxInterimResponses", "", "HTTP/1.1 103 Early Hints\r\n\r\n"),
    Flood("an endless chunk size", "size line", CHUNKED, "0"),
    Flood("an endless chunk extension", "size line", "${CHUNKED}1;", "a"),
    Flood("tiny chunks with long extensions", "outweigh", CHUNKED, "1;${"a".repeat(4000)}\r\na\r\n"),
    Flood("an endless trailer", "maxHeadBytes", "${CHUNKED}0\r\nA: ", "a"),
    Flood("endless trailers", "maxHeadFields", "${CHUNKED}0\r\n", "A: a\r\n"),
    Flood("endless empty gzip members", "decode to nothing", coded("gzip"), encoded("gzip", ByteArray(0))),
)

private fun largeBodies() = listOf(
    Flood("an endless body", "maxBodyBytes", "$OK\r\n", "a"),
    Flood("endless chunks", "maxBodyBytes", CHUNKED, "1000\r\n${"a".repeat(0x1000)}\r\n"),
    Flood("a gzip bomb", "maxBodyBytes", coded("gzip"), encoded("gzip", ByteArray(4 shl 20))),
    Flood("a zstd bomb", "maxBodyBytes", coded("zstd"), encoded("zstd", ByteArray(4 shl 20))),
)

private fun coded(coding: String) = octets("${OK}Content-Encoding: $coding\r\n\r\n")

private fun http2Floods(): List<Flood> {
    val none = ByteArray(0)
    val unfinished = frame(FrameType.HEADERS, 1)
    val idle = "answer nothing"
    val references = hex("88 400161 7f811e") + ByteArray(3968) { 97 } + ByteArray(12_000) { 0xBE.toByte() }
    return listOf(
        Flood("empty CONTINUATION frames", "header block", unfinished, frame(FrameType.CONTINUATION, 1)),
        Flood("big CONTINUATION frames", "header block", unfinished, frame(FrameType.CONTINUATION, 1, ByteArray(9999))),
        Flood("PING frames", idle, none, frame(FrameType.PING, 0, ByteArray(8))),
        Flood("SETTINGS frames", idle, none, frame(FrameType.SETTINGS, 0)),
        Flood("WINDOW_UPDATE frames", idle, none, frame(FrameType.WINDOW_UPDATE, 0, ints(1))),
        Flood("empty DATA frames", idle, head(":status: 200"), frame(FrameType.DATA, 1)),
        Flood("interim HEADERS frames", "maxInterimResponses", none, head(":status: 103")),
        Flood("an HPACK bomb", "maxHeadBytes", none, frame(FrameType.HEADERS, 1, references, Flag.END_HEADERS)),
    )
}

private fun eventFloods() = listOf(
    Flood("an endless line of an event", "maxEventBytes", "data: ", "\u00FF"),
    Flood("endless lines of an event", "maxEventBytes", "", "data: ${"\u00FF".repeat(50)}\n"),
)

private fun webSocketFloods(): List<Flood> {
    val zeros = encoded("deflate", ByteArray(4 shl 20)).let { it.copyOfRange(2, it.size - 4) }
    return listOf(
        Flood("WebSocket pings", "control frames", hex(""), hex("8900")),
        Flood("empty WebSocket fragments", "maxFragments", hex("0200"), hex("0000")),
        Flood("full WebSocket fragments", "maxMessageBytes", hex("0200"), hex("007e4000") + ByteArray(0x4000)),
        Flood("an endless WebSocket frame", "maxMessageBytes", hex("827f 7fffffffffffffff"), hex("00")),
        Flood("a WebSocket deflate bomb", "maxMessageBytes", hex("c27f 0000000001000000"), zeros),
    )
}

private fun Peer.acceptWebSocket() {
    val accept = acceptOf(checkNotNull(readRequest()?.header("Sec-WebSocket-Key")))
    send("HTTP/1.1 101 OK\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: $accept\r\n")
    send("Sec-WebSocket-Extensions: permessage-deflate\r\n\r\n")
}

class SmallHeapSpec :
    FunSpec({
        val client = lazy(::SmallHeapClient)
        afterSpec { if (client.isInitialized()) client.value.close() }

        fun refuses(floods: List<Flood>, use: Use, kind: Kind = Kind.LIMIT, greet: Peer.() -> Unit) {
            for (flood in floods) {
                test("128 MiB are enough to refuse ${flood.name}") {
                    ScriptedServer { flood.pourInto(apply(greet)) }.use { server ->
                        val outcome = client.value.call(use, server.url())
                        outcome shouldStartWith "$kind: "
                        outcome shouldContain flood.words
                    }
                }
            }
        }

        refuses(http1Floods(), Use.HTTP1) { readRequest() }
        refuses(largeBodies(), Use.HTTP1, Kind.BODY_TOO_LARGE) { readRequest() }
        refuses(http2Floods(), Use.HTTP2) { Http2Peer(this) { }.apply { settings() }.request() }
        refuses(webSocketFloods(), Use.WEB_SOCKET) { acceptWebSocket() }
        refuses(eventFloods(), Use.EVENTS) {
            readRequest()
            send("${OK}Content-Type: text/event-stream\r\n\r\n")
        }
    })
