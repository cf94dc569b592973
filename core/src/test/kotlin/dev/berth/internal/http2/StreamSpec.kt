package dev.berth.internal.http2

import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import dev.berth.message.Request
import dev.berth.testing.EventLog
import dev.berth.testing.JettyRoutes
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.async
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.launch
import kotlinx.coroutines.withContext
import kotlin.time.Duration.Companion.seconds

private const val POURED_PER_FRAME = MAX_PAYLOAD - 256
private const val FRAMES_PER_WINDOW = STREAM_WINDOW / MAX_PAYLOAD

open class StreamSpec :
    FunSpec({
        test("a request has pseudo-headers, no HTTP/1 fields, and CONTINUATION where it is long") {
            Http2Server { serve { respond(it.stream) } }.serving { client ->
                client.get(url("/a?b")) {
                    header("Host", "other.test")
                    header("Connection", "close")
                    header("TE", "gzip")
                    header("X-Long", "~".repeat(40_000))
                }.statusLine shouldBe "HTTP/2 200"
                with(checkNotNull(server.requests.single().request)) {
                    "$method $httpURI" shouldBe "GET http://other.test/a?b"
                    listOf("host", "connection", "te").filter { httpFields.contains(it) } shouldBe emptyList()
                    httpFields["x-long"].length shouldBe 40_000
                }
                server.frames(FrameType.CONTINUATION).size shouldBe 2
            }
        }

        test("cancelling resets the stream and keeps the connection, whose header table stays in step") {
            Http2Server {
                next(FrameType.RST_STREAM)
                val indexed = blockOf("late: yes").also { it[0] = 0x40 }
                send(FrameType.HEADERS, Flag.END_HEADERS, request().stream, blockOf(":status: 200") + indexed)
                data(1, "unwanted")
                val block = blockOf(":status: 200") + (0x80 + 62).toByte()
                send(FrameType.HEADERS, Flag.END_HEADERS or Flag.END_STREAM, request().stream, block)
            }.serving { client ->
                val call = async { client.get(url()) }
                server.await(FrameType.HEADERS)
                call.cancelAndJoin()
                server.await(FrameType.RST_STREAM).code shouldBe ErrorCode.CANCEL
                client.get(url()).headers["late"] shouldBe "yes"
                server.sockets.accepted shouldBe 1
            }
        }

        test("interim responses are reported, and trailers follow a sized body") {
            Http2Server {
                request()
                headers(1, ":status: 103", "link: </a>")
                headers(1, ":status: 200", "content-length: 2")
                data(1, "ok")
                send(FrameType.PING, 0, 0, ByteArray(8))
                next(FrameType.PING)
                headers(1, "checksum: abc", end = true)
            }.serving { parent ->
                val log = EventLog()
                val response = parent.derive { listeners += log }.get(url())
                response.text() shouldBe "ok"
                response.trailers["Checksum"] shouldBe "abc"
                log.await(CallEvent.Type.INTERIM_RESPONSE).head?.headers?.get("Link") shouldBe "</a>"
            }
        }

        test("HEAD and 304 have a length but no body") {
            Http2Server {
                serve { headers(it.stream, ":status: ${it.path?.drop(1)}", "content-length: 9", end = true) }
            }.serving { client ->
                client.head(url("/200")).text() shouldBe ""
                client.get(url("/304")).text() shouldBe ""
            }
        }

        for (resets in listOf(true, false)) {
            test("an early answer ends the upload, ${if (resets) "with" else "without"} RST_STREAM from the server") {
                Http2Server {
                    headers(request().stream, ":status: 403", end = true)
                    if (resets) reset(1, ErrorCode.NO_ERROR)
                    serve { respond(it.stream) }
                }.serving { client ->
                    val response = client.post(url()) { body(ByteArray(8 shl 20)) }
                    response.status shouldBe 403
                    response.transfer.isUploadCutShort shouldBe true
                    client.get(url()).transfer.isConnectionReused shouldBe true
                    if (!resets) server.await(FrameType.RST_STREAM).stream shouldBe 1
                }
            }
        }

        test("a whole answer to a stalled upload is kept, though the caller's thread is busy past writeTimeout") {
            Http2Server { headers(request().stream, ":status: 200", end = true) }.serving { parent ->
                withContext(Dispatchers.IO.limitedParallelism(1)) {
                    val client = parent.derive {
                        writeTimeout = 1.seconds
                        listeners += CallListener { event ->
                            if (event.type == CallEvent.Type.RESPONSE_HEAD_RECEIVED) launch { Thread.sleep(1_500) }
                        }
                    }
                    client.post(url()) { body(ByteArray(1 shl 20)) }.transfer.isUploadCutShort shouldBe true
                }
            }
        }

        for (size in listOf(100, 20_000)) {
            test("an upload of $size bytes keeps to a tiny window, and goes on after a 200 has begun") {
                Http2Server(mapOf(Setting.INITIAL_WINDOW_SIZE to 0)) {
                    respond(request().stream)
                    headers(request().stream, ":status: 200")
                    var window = 0
                    do {
                        if (window == 0) window = 7.also { grant(3, it) }
                        val frame = next(FrameType.DATA)
                        window -= frame.payload.size
                        check(window >= 0)
                        send(FrameType.DATA, frame.flags, 3, frame.payload)
                    } while (!frame.endsStream)
                }.serving { client ->
                    client.get(url())
                    val content = JettyRoutes.content(size)
                    client.post(url()) { body(content) }.bytes() shouldBe content
                }
            }
        }

        test("an upload keeps to the connection's window, and follows a change of the initial one") {
            Http2Server(mapOf(Setting.INITIAL_WINDOW_SIZE to 100_000)) {
                fun expectExactly(bytes: Int) {
                    var left = bytes
                    while (left > 0) left -= next(FrameType.DATA).payload.size
                    left shouldBe 0
                    send(FrameType.PING, 0, 0, ByteArray(8))
                    generateSequence { next().type }.first { it != FrameType.SETTINGS } shouldBe FrameType.PING
                }
                expectExactly(DEFAULT_WINDOW)
                settings(Setting.INITIAL_WINDOW_SIZE to DEFAULT_WINDOW - 10)
                grant(0, 1 shl 20)
                grant(1, 15)
                expectExactly(5)
                settings(Setting.INITIAL_WINDOW_SIZE to 1_000_000)
                expectExactly(200_000 - DEFAULT_WINDOW - 5)
                respond(1)
            }.serving { client -> client.post(url()) { body(ByteArray(200_000)) }.text() shouldBe "ok" }
        }

        test("data and padding of abandoned streams return to the connection's window") {
            Http2Server {
                serve {
                    headers(it.stream, ":status: 200")
                    pour(it.stream, FRAMES_PER_WINDOW)
                }
            }.serving { client ->
                repeat(2 * CONNECTION_WINDOW / STREAM_WINDOW) {
                    client.stream(Request(url())) { response -> response.body.read(ByteArray(1)) shouldBe 1 }
                }
                server.sockets.accepted shouldBe 1
            }
        }

        test("an unread stream takes one window of memory, and does not stall its neighbour") {
            Http2Server {
                headers(request().stream, ":status: 200")
                pour(1, FRAMES_PER_WINDOW)
                headers(request().stream, ":status: 200")
                for (stream in listOf(3, 1)) {
                    pour(stream, 3 * FRAMES_PER_WINDOW)
                    data(stream, "", end = true)
                }
            }.serving { client ->
                client.stream(Request(url())) { unread ->
                    client.get(url()).bytes().size shouldBe 3 * FRAMES_PER_WINDOW * POURED_PER_FRAME
                    server.frames(FrameType.WINDOW_UPDATE).count { it.stream == 1 } shouldBe 0
                    unread.body.bytes().size shouldBe 4 * FRAMES_PER_WINDOW * POURED_PER_FRAME
                }
            }
        }

        test("a PING is echoed, and extensions and priorities are ignored") {
            Http2Server(mapOf(0x99 to 1)) {
                request()
                peer.send(frameOf(0x42, 0xFF, 1, ByteArray(3)))
                send(FrameType.PRIORITY, 0, 1, ByteArray(5))
                send(FrameType.PING, 0, 0, ints(1, 2))
                val flags = Flag.END_HEADERS or Flag.END_STREAM or Flag.PADDED or Flag.PRIORITY
                val paddingAndPriority = byteArrayOf(2, 0, 0, 0, 0, 9)
                send(FrameType.HEADERS, flags, 1, paddingAndPriority + blockOf(":status: 204") + ByteArray(2))
            }.serving { client ->
                client.get(url()).status shouldBe 204
                with(server.await(FrameType.PING)) { flags to lastInt } shouldBe (Flag.ACK to 2)
            }
        }
    })
