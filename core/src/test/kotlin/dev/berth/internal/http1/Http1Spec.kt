package dev.berth.internal.http1

import dev.berth.event.CallEvent
import dev.berth.internal.body.LineSplitter
import dev.berth.message.HttpException.Kind
import dev.berth.message.HttpVersion
import dev.berth.message.Phase
import dev.berth.message.Request
import dev.berth.sse.events
import dev.berth.testing.EventLog
import dev.berth.testing.ScriptedServer
import dev.berth.testing.forEverySplit
import dev.berth.testing.parsers.cut
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldHaveSize
import io.kotest.matchers.shouldBe
import java.util.concurrent.CountDownLatch

class Http1Spec :
    FunSpec({
        fun sending(response: String) = ScriptedServer.answering { send(response) }

        fun sendingOnce(response: String) = ScriptedServer {
            readRequest()
            send(response)
        }

        test("defaults are sent, replaced and removed, and the response tells what was sent") {
            ScriptedServer.answering { respond() }.serving({ header("X-Client", "1") }) { client ->
                val plain = client.get(url("/a b?c")) { query("d", "e&\r\n") }
                requests[0].head shouldBe
                    "GET /a%20b?c&d=e%26%0D%0A HTTP/1.1\r\nHost: 127.0.0.1:$port\r\nX-Client: 1\r\n" +
                    "Accept-Encoding: ${plain.transfer.requestHeaders["Accept-Encoding"]}\r\n" +
                    "User-Agent: Berth/0.3\r\nAccept: */*\r\n\r\n"
                plain.transfer.requestLine shouldBe requests[0].requestLine
                plain.transfer.bytesSent shouldBe requests[0].head.length
                plain.transfer.bytesReceived shouldBe "HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n".length

                client.post(url()) {
                    header("host", "other")
                    listOf("User-Agent", "accept", "Accept-Encoding", "X-Client").forEach(::removeHeader)
                }
                requests[1].headerLines shouldBe listOf("host: other", "Content-Length: 0")
            }
        }

        test("framing headers are honoured when true and refused when false") {
            ScriptedServer.answering { respond(200, it.text) }.serving { client ->
                client.post(url()) {
                    header("Transfer-Encoding", "chunked")
                    body("abc")
                }.text() shouldBe "abc"
                client.post(url()) {
                    header("Content-Length", "3")
                    writeBody { it.write("abc") }
                }.text() shouldBe "abc"
                requests.map { it.isChunked } shouldBe listOf(true, false)
                shouldFail(Kind.INVALID_REQUEST, "says 2") {
                    client.post(url()) {
                        header("Content-Length", "2")
                        body("abc")
                    }
                }.serverMayHaveActed shouldBe false
                shouldFail(Kind.INVALID_REQUEST, "HTTP/1.0") {
                    client.post(url()) {
                        maxVersion = HttpVersion.HTTP_1_0
                        writeBody { it.write("abc") }
                    }
                }
                requests shouldHaveSize 2
            }
        }

        test("a connection is kept only where the framing and both sides allow it") {
            mapOf(
                "HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\nx" to true,
                "HTTP/1.1 304 Same\r\nContent-Length: 9\r\n\r\n" to true,
                "HTTP/1.0 200 OK\r\nConnection: Keep-Alive\r\nContent-Length: 1\r\n\r\nx" to true,
                "HTTP/1.0 200 OK\r\nContent-Length: 1\r\n\r\nx" to false,
                "HTTP/1.1 200 OK\r\nConnection: a, close\r\nContent-Length: 1\r\n\r\nx" to false,
                "HTTP/1.1 200 OK\r\nKeep-Alive: timeout=0\r\nContent-Length: 1\r\n\r\nx" to false,
                "HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\nx and more" to false,
                "HTTP/1.1 200 OK\r\nContent-Length: 9\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n" to false,
            ).forEach { (response, isKept) ->
                sending(response).serving {
                    withClue(response) { it.get(url()).transfer.isConnectionKept shouldBe isKept }
                }
            }
        }

        test("a body that the close delimits is whole; any other cut is a failure") {
            sendingOnce("HTTP/1.1 200 OK\r\n\r\nall").serving { it.get(url()).text() shouldBe "all" }
            val chunked = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nx\r\n0\r\n\r\n"
            val cuts = chunked.indices.map(chunked::take) + "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nx"
            ScriptedServer {
                readRequest()
                send(cuts[index])
            }.serving { client ->
                for (cut in cuts) {
                    val failure = shouldFail(Kind.CONNECTION_LOST) { client.get(url()) }
                    failure.head?.status shouldBe 200.takeIf { "\r\n\r\n" in cut }
                    failure.phase shouldBe if (failure.head == null) Phase.HEADERS else Phase.BODY
                }
            }
        }

        test("interim responses are skipped, up to a limit") {
            val hints = "HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n"
            val log = EventLog()
            sending("HTTP/1.1 100 Continue\r\n\r\n${hints}HTTP/1.1 204 None\r\n\r\n").serving({ listeners += log }) {
                it.get(url()).status shouldBe 204
                log.events.filter { event ->
                    event.type == CallEvent.Type.INTERIM_RESPONSE
                }[1].head?.headers?.get("Link") shouldBe
                    "</a>"
            }
            sending(hints.repeat(101)).serving { shouldFail(Kind.LIMIT, "maxInterimResponses") { it.get(url()) } }
            sending("HTTP/1.1 101 Switching\r\n\r\n").serving { shouldFail(Kind.PROTOCOL, "unasked") { it.get(url()) } }
        }

        test("bytes beyond a large body end its connection there and then") {
            val size = 40_000
            val surplus = "HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n"
            val hasHead = CountDownLatch(1)
            ScriptedServer.answering {
                send("HTTP/1.1 200 OK\r\nContent-Length: $size\r\n\r\n")
                hasHead.await()
                send("x".repeat(size) + surplus)
            }.serving { client ->
                val response = client.stream(url()) { hasHead.countDown().run { it.buffer() } }
                response.bytes().size shouldBe size
                response.transfer.isConnectionKept shouldBe false
            }
        }

        test("a Location or ETag that is not UTF-8 goes back with the bytes that it came with") {
            ScriptedServer.answering {
                if (it.target == "/") respond(302, "", "Location: /caf\u00E9") else respond(200, "", "ETag: \"\u00E9\"")
            }.serving { client ->
                val first = client.get(url())
                client.get(first.url) { header("If-None-Match", first.headers.all("ETag").single()) }
                requests.last().run { target to header("If-None-Match") } shouldBe ("/caf%E9" to "\"\u00E9\"")
            }
        }

        test("maxBodyBytes bounds declared and undeclared bodies, in memory and streamed") {
            val chunked = "Transfer-Encoding: chunked\r\n\r\n5\r\n12345\r\n0\r\n\r\n"
            for (rest in listOf("Content-Length: 5\r\n\r\n12345", chunked)) {
                sending("HTTP/1.1 200 OK\r\n$rest").serving({ maxBodyBytes = 4 }) { client ->
                    shouldFail(Kind.BODY_TOO_LARGE, "maxBodyBytes") { client.get(url()) }
                    shouldFail(Kind.BODY_TOO_LARGE, "maxBodyBytes") {
                        client.stream(Request(url())) { it.body.chunks().collect { } }
                    }
                    client.get(url()) { maxBodyBytes = 5 }.text() shouldBe "12345"
                }
            }
            sending("HTTP/1.1 200 OK\r\nContent-Length: ${65 shl 20}\r\n\r\n").serving { client ->
                shouldFail(Kind.BODY_TOO_LARGE, "67108864") { client.get(url()) }
            }
        }

        test("a caller can look at the head and walk away") {
            sending("HTTP/1.1 200 OK\r\nContent-Length: 1000\r\n\r\nx").serving { client ->
                val left = client.stream(Request(url())) { it }
                awaitAllClosed()
                shouldFail(Kind.CLOSED) { left.body.bytes() }
            }
            sending("HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\nx").serving { client ->
                repeat(2) { client.connect(Request(url())).use { it.readHeaders().status shouldBe 200 } }
                accepted shouldBe 1
            }
        }

        test("lines end with LF, CRLF or CR wherever the pieces are cut, and have a limit") {
            forEverySplit("\uFEFFé\r\n\nb\rc".toByteArray()) { pieces ->
                val splitter = LineSplitter(Charsets.UTF_8)
                pieces.flatMap { splitter.feed(it, 0, it.size) } + splitter.finish() shouldBe listOf("é", "", "b", "c")
            }
            sending("HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\n12345").serving { client ->
                shouldFail(Kind.LIMIT, "maxLength") {
                    client.stream(Request(url())) { it.body.lines(maxLength = 4).collect { } }
                }
            }
        }
    })
