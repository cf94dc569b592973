package dev.berth.internal.http2

import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.testing.shouldFail
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe

private typealias Misdeed = Http2Peer.() -> Unit

private fun head(vararg fields: String): Misdeed = { headers(1, *fields, end = true) }

private fun afterHead(vararg fields: String, rest: Misdeed): Misdeed = {
    headers(1, ":status: 200", *fields)
    rest()
}

private fun frame(type: FrameType, stream: Int, payload: ByteArray, flags: Int = 0): Misdeed =
    { send(type, flags, stream, payload) }

private fun flood(type: FrameType, stream: Int, size: Int): Misdeed =
    afterHead { repeat(30_000) { send(type, 0, stream, ByteArray(size)) } }

private val malformedResponses = mapOf(
    "no status" to head("a: b"),
    "a status that is no number" to head(":status: 2x0"),
    "a long status" to head(":status: 0200"),
    "two statuses" to head(":status: 200", ":status: 200"),
    "101" to head(":status: 101"),
    "a late status" to head("a: b", ":status: 200"),
    "a request's pseudo-header" to head(":status: 200", ":path: /"),
    "an upper-case name" to head(":status: 200", "Name: b"),
    "an empty name" to head(":status: 200", ": b"),
    "a line break in a value" to head(":status: 200", "a: b\r\nc"),
    "Transfer-Encoding" to head(":status: 200", "transfer-encoding: chunked"),
    "two lengths" to head(":status: 200", "content-length: 0", "content-length: 1"),
    "only an interim response" to head(":status: 103"),
    "DATA first" to frame(FrameType.DATA, 1, ByteArray(1)),
    "a short body" to afterHead("content-length: 3") { data(1, "ab", end = true) },
    "a long body" to afterHead("content-length: 1") { data(1, "ab", end = true) },
    "a body that goes on after its length" to afterHead("content-length: 1") {
        peer.send(frameOf(0, 0, 1, ByteArray(1)) + frameOf(0, Flag.END_STREAM, 1, ByteArray(1)))
    },
    "trailers that do not end it" to afterHead { headers(1, "a: b") },
    "a status in trailers" to afterHead(rest = head(":status: 200")),
)

private val brokenRules = mapOf<String, Misdeed>(
    "push is disabled" to frame(FrameType.PUSH_PROMISE, 1, ints(2), Flag.END_HEADERS),
    "setting 2" to { settings(Setting.ENABLE_PUSH to 1) },
    "setting 5" to { settings(Setting.MAX_FRAME_SIZE to 1) },
    "INITIAL_WINDOW_SIZE" to { settings(Setting.INITIAL_WINDOW_SIZE to -1) },
    "SETTINGS frame has 5 bytes" to frame(FrameType.SETTINGS, 0, ByteArray(5)),
    "RST_STREAM frame has 3 bytes" to frame(FrameType.RST_STREAM, 1, ByteArray(3)),
    "PRIORITY frame has 4 bytes" to frame(FrameType.PRIORITY, 1, ByteArray(4)),
    "GOAWAY frame has 4 bytes" to frame(FrameType.GOAWAY, 0, ByteArray(4)),
    "PING frame is for a stream" to frame(FrameType.PING, 1, ByteArray(8)),
    "stream 0, which was never opened" to frame(FrameType.DATA, 0, ByteArray(1)),
    "stream 3, which was never opened" to { respond(3) },
    "a frame has 16385 bytes" to frame(FrameType.DATA, 1, ByteArray(MAX_PAYLOAD + 1)),
    "more padding than payload" to frame(FrameType.DATA, 1, byteArrayOf(1), Flag.PADDED),
    "adds nothing" to { grant(0, 0) },
    "beyond 2^31-1" to { grant(1, Int.MAX_VALUE) },
    "without having begun" to frame(FrameType.CONTINUATION, 1, ByteArray(0)),
    "is interrupted" to { send(FrameType.HEADERS, 0, 1).also { data(1, "x") } },
    "on another stream" to { send(FrameType.HEADERS, 0, 1).also { send(FrameType.CONTINUATION, 0, 3) } },
    "no table entry" to frame(FrameType.HEADERS, 1, byteArrayOf(-2), Flag.END_HEADERS),
)

private fun endlessBlock(fragmentSize: Int): Misdeed = {
    send(FrameType.HEADERS, 0, 1)
    repeat(300) { send(FrameType.CONTINUATION, 0, 1, ByteArray(fragmentSize)) }
}

private val floods = mapOf(
    "empty CONTINUATION" to endlessBlock(0),
    "full CONTINUATION" to endlessBlock(MAX_PAYLOAD),
    "PING" to flood(FrameType.PING, 0, 8),
    "SETTINGS" to flood(FrameType.SETTINGS, 0, 0),
    "PRIORITY" to flood(FrameType.PRIORITY, 1, 5),
    "empty DATA" to flood(FrameType.DATA, 1, 0),
)

/** Commits [misdeed] on the first request, and answers the others well. */
private fun committing(misdeed: Misdeed) = Http2Server {
    serve { if (index == 0 && it.stream == 1) misdeed() else respond(it.stream) }
}

open class BadServerSpec :
    FunSpec({
        for ((name, misdeed) in malformedResponses) {
            test("a response with $name fails its call alone") {
                committing(misdeed).serving { client ->
                    shouldFail(Kind.PROTOCOL) { client.get(url()) }
                    client.get(url()).transfer.isConnectionReused shouldBe true
                    server.await(FrameType.RST_STREAM).code shouldBe ErrorCode.PROTOCOL_ERROR
                }
            }
        }

        for ((words, misdeed) in brokenRules) {
            test("a broken rule ends the connection: $words") {
                committing(misdeed).serving { client ->
                    shouldFail(Kind.PROTOCOL, words) { client.get(url()) }
                    server.sockets.awaitAllClosed()
                    client.get(url()).text() shouldBe "ok"
                }
            }
        }

        for ((name, misdeed) in floods) {
            test("a flood of $name ends the connection") {
                committing(misdeed).serving { client ->
                    shouldFail(Kind.LIMIT, "passed a limit") { client.get(url()) }
                    server.sockets.awaitAllClosed()
                }
            }
        }

        test("push is disabled in the first SETTINGS, and a promise is answered with GOAWAY") {
            committing(brokenRules.getValue("push is disabled")).serving { client ->
                shouldFail(Kind.PROTOCOL) { client.get(url()) }
                server.await(FrameType.SETTINGS).payload.take(6) shouldBe listOf<Byte>(0, 2, 0, 0, 0, 0)
                server.await(FrameType.GOAWAY).code shouldBe ErrorCode.PROTOCOL_ERROR
            }
        }

        test("data beyond a stream's window is not buffered") {
            committing(afterHead { repeat(65) { data(1, "x".repeat(MAX_PAYLOAD)) } }).serving { client ->
                client.stream(Request(url())) { response ->
                    server.sockets.awaitAllClosed()
                    shouldFail(Kind.PROTOCOL, "more than a stream's window") { response.body.bytes() }
                }
            }
        }

        val entry = blockOf("a: ${"x".repeat(120)}").also { it[0] = 0x40 }
        val repeats = blockOf(":status: 200") + entry + ByteArray(16_000) { (0x80 + 62).toByte() }
        val excesses = mapOf<String, Misdeed>(
            "maxHeadBytes" to frame(FrameType.HEADERS, 1, repeats, Flag.END_HEADERS),
            "maxHeadFields" to head(":status: 200", *Array(2001) { "a: b" }),
            "maxInterimResponses" to { repeat(102) { headers(1, ":status: 103") } },
        )
        for ((setting, misdeed) in excesses) {
            test("passing $setting fails the call alone") {
                committing(misdeed).serving { client ->
                    shouldFail(Kind.LIMIT, setting) { client.get(url()) { maxHeadFields = 2000 } }
                    client.get(url()).transfer.isConnectionReused shouldBe true
                }
            }
        }

        test("an acknowledgement is no preface") {
            Http2Server(settings = null) { send(FrameType.SETTINGS, Flag.ACK, 0) }.serving { client ->
                shouldFail(Kind.PROTOCOL, "only an acknowledgement") { client.get(url()) }
            }
        }
    })
