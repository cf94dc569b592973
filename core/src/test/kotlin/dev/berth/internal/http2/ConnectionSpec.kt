package dev.berth.internal.http2

import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import dev.berth.internal.time.VirtualTimer
import dev.berth.message.HttpException
import dev.berth.message.HttpException.Kind
import dev.berth.message.HttpVersion
import dev.berth.message.Request
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.transport.Tap
import dev.berth.transport.WireEvent
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.ints.shouldBeLessThan
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.launch
import kotlinx.coroutines.withContext
import kotlinx.coroutines.withTimeoutOrNull
import java.util.concurrent.ConcurrentLinkedQueue
import java.util.concurrent.CountDownLatch
import java.util.concurrent.atomic.AtomicInteger
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.seconds

open class ConnectionSpec :
    FunSpec({
        test("a burst of first calls ends on one connection, which exactly one of them reports as opened") {
            JettyServer(ServerTls.HTTP_2).serving { parent ->
                repeat(10) { round ->
                    val client = parent.derive { sessionKey = "$round" }
                    val responses = coroutineScope { List(32) { async { client.get(tlsUrl()) } }.awaitAll() }
                    responses.map { it.headers["Client-Port"] }.distinct().size shouldBe 1
                    responses.count { !it.transfer.isConnectionReused } shouldBe 1
                }
            }
        }

        test("when ALPN picks HTTP/1.1, the rest of a burst connects in parallel") {
            val connected = CountDownLatch(8)
            ScriptedServer(ServerTls(alpn = listOf("http/1.1"))) {
                if (index == 0) handshake()
                connected.countDown()
                connected.await()
                serve { respond() }
            }.serving { client ->
                val responses = coroutineScope { List(8) { async { client.get(url()) } }.awaitAll() }
                responses.map { it.version }.distinct() shouldBe listOf(HttpVersion.HTTP_1_1)
                accepted shouldBe 8
            }
        }

        for (warnsFirst in listOf(false, true)) {
            test("a graceful GOAWAY fails no call, ${if (warnsFirst) "with" else "without"} a warning first") {
                Http2Server {
                    if (index > 0) serve { respond(it.stream, "new") }
                    repeat(3) { request() }
                    if (warnsFirst) goAway(Int.MAX_VALUE)
                    goAway(3)
                    listOf(1, 3).forEach { respond(it, "old") }
                }.serving { client ->
                    val calls = (1..3).map { count ->
                        val call = async { client.post(url("/$count")) { body("x") }.text() }
                        call.also { server.await(FrameType.HEADERS, count) }
                    }
                    calls.awaitAll() shouldBe listOf("old", "old", "new")
                    client.get(url("/4")).text() shouldBe "new"
                    server.requests.map { "${it.connection}${it.path}" } shouldBe "0/1 0/2 0/3 1/3 1/4".split(' ')
                    server.sockets.awaitOpen(1)
                }
            }
        }

        test("a late stream limit, lowered again midway, fails no call") {
            val answered = ConcurrentLinkedQueue<String>()
            Http2Server(settings = null) {
                val early = List(50) { request() }
                settings(Setting.MAX_CONCURRENT_STREAMS to 2)
                early.drop(2).forEach { reset(it.stream, ErrorCode.REFUSED_STREAM) }
                val open = ArrayDeque(early.take(2))
                repeat(50) { count ->
                    while (open.size < if (count <= 20) 2 else 1) open += request()
                    // Whatever the client has sent comes before the answer to a PING.
                    send(FrameType.PING, 0, 0, ByteArray(8))
                    next(FrameType.PING)
                    waitingRequests shouldBe 0
                    if (count == 20) settings(Setting.MAX_CONCURRENT_STREAMS to 1)
                    respond(open.removeFirst().also { answered += it.path.orEmpty() }.stream)
                }
            }.serving { client ->
                val calls = List(50) { async { client.post(url("/$it")) { body("x") }.text() } }
                calls.awaitAll() shouldBe List(50) { "ok" }
                answered.toSet().size shouldBe 50
                server.sockets.accepted shouldBe 1
            }
        }

        test("a body that cannot be resent waits to hear the stream limit") {
            Http2Server(settings = null) {
                val first = request()
                Thread.sleep(100)
                settings(Setting.MAX_CONCURRENT_STREAMS to 1)
                send(FrameType.PING, 0, 0, ByteArray(8))
                next(FrameType.PING)
                waitingRequests shouldBe 0
                respond(first.stream)
                serve { respond(it.stream) }
            }.serving { client ->
                val calls = List(5) { async { client.post(url()) { writeBody { it.write("x") } }.text() } }
                calls.awaitAll() shouldBe List(5) { "ok" }
            }
        }

        test("a wait in the queue is not silence, and a call cancelled there never reaches the server") {
            Http2Server(mapOf(Setting.MAX_CONCURRENT_STREAMS to 1)) {
                serve { if (it.path == "/held") headers(it.stream, ":status: 200") else respond(it.stream) }
            }.serving { client ->
                client.stream(Request(url("/held"))) {
                    val queued = Request(url("/queued")) { writeTimeout = 50.milliseconds }
                    withTimeoutOrNull(200) { client.send(queued) } shouldBe null
                }
                client.get(url("/after"))
                server.requests.map { it.path } shouldBe listOf("/held", "/after")
            }
        }

        test("a server that refuses every stream is given up on") {
            Http2Server(mapOf(Setting.MAX_CONCURRENT_STREAMS to 0)) {
                serve { reset(it.stream, ErrorCode.REFUSED_STREAM) }
            }.serving { client ->
                shouldFail(Kind.STREAM_RESET, "REFUSED_STREAM") { client.post(url()) }.serverMayHaveActed shouldBe false
                server.requests.size shouldBe 9
            }
        }

        val endings = mapOf<String, Http2Peer.(Int) -> Unit>(
            "closed the connection" to { peer.socket.shutdownOutput() },
            "GOAWAY with INTERNAL_ERROR" to {
                goAway(it, ErrorCode.INTERNAL_ERROR)
                peer.socket.shutdownOutput()
            },
            "reset the stream with CANCEL" to { reset(it, ErrorCode.CANCEL) },
            "REFUSED_STREAM" to { id -> headers(id, ":status: 100").also { reset(id, ErrorCode.REFUSED_STREAM) } },
        )
        for ((words, ending) in endings) {
            test("a POST that the server may have seen is not sent twice: $words") {
                Http2Server {
                    serve { if (it.path == "/") respond(it.stream) else ending(it.stream) }
                }.serving { client ->
                    client.get(url())
                    val failure = shouldThrow<HttpException> { client.post(url("/pay")) { body("1") } }
                    failure.message shouldContain words
                    failure.serverMayHaveActed shouldBe true
                    server.requests.count { it.path == "/pay" } shouldBe 1
                }
            }
        }

        test("a GET is resent when a reused connection dies under it") {
            Http2Server { serve { if (it.stream == 1) respond(1, "$index") else peer.close() } }.serving { client ->
                List(2) { client.get(url()).text() } shouldBe listOf("0", "1")
            }
        }

        test("an idle connection leaves the park on GOAWAY, and says its own") {
            val isParked = CountDownLatch(1)
            Http2Server {
                respond(request().stream)
                isParked.await()
                goAway(1)
            }.serving { client ->
                client.get(url()).transfer.isConnectionKept shouldBe true
                isParked.countDown()
                server.await(FrameType.GOAWAY).code shouldBe ErrorCode.NO_ERROR
                server.sockets.awaitAllClosed()
                client.snapshot() shouldBe emptyMap()
            }
        }

        test("a timeout sends new calls elsewhere, and an unanswered PING fails the streams that are left") {
            val time = VirtualTimer()
            Http2Server {
                answersPings = false
                serve { if (index > 0) respond(it.stream) }
            }.serving(time) { client ->
                val neighbour = async { shouldFail(Kind.CONNECTION_LOST, "answer a PING") { client.post(url()) } }
                server.await(FrameType.HEADERS)
                val hasty = async { shouldFail(Kind.TIMEOUT) { client.get(url()) { timeout = 1.seconds } } }
                server.await(FrameType.HEADERS, 2)
                server.await(FrameType.SETTINGS, 2)
                time.advance(1.seconds)
                hasty.await()
                server.await(FrameType.PING)
                client.get(url()).text() shouldBe "ok"
                time.pass(5.seconds)
                neighbour.await()
                server.frames(FrameType.PING).size shouldBe 1
            }
        }

        test("a PING that is held up behind an upload does not fail it") {
            val time = VirtualTimer()
            val hasArrived = CountDownLatch(1)
            Http2Server {
                answersPings = false
                val upload = request()
                next(FrameType.PING)
                hasArrived.await()
                respond(upload.stream)
                serve { }
            }.serving(time) { client ->
                val upload = async { client.post(url()) { body(ByteArray(2 * MAX_PAYLOAD)) } }
                server.await(FrameType.DATA)
                val hasty = async { shouldFail(Kind.TIMEOUT) { client.get(url()) { timeout = 1.seconds } } }
                server.await(FrameType.HEADERS, 2)
                time.advance(1.seconds)
                hasty.await()
                time.pass(5.seconds)
                hasArrived.countDown()
                upload.await().text() shouldBe "ok"
            }
        }

        test("callers who time out by cancelling are not left on a dead connection") {
            Http2Server {
                answersPings = false
                serve { if (index > 0) respond(it.stream) }
            }.serving { client ->
                while (withTimeoutOrNull(300) { client.get(url()) } == null) continue
                server.frames(FrameType.PING).count { it.connection == 0 } shouldBe 1
                server.sockets.awaitOpen(1)
            }
        }

        test("a connection that answers its PING is kept") {
            Http2Server {
                repeat(2) { request() }
                next(FrameType.PING)
                respond(1)
                serve { respond(it.stream) }
            }.serving { client ->
                val neighbour = async { client.get(url()) }
                server.await(FrameType.HEADERS)
                shouldFail(Kind.TIMEOUT) { client.get(url()) { readTimeout = 500.milliseconds } }
                neighbour.await().transfer.connection shouldBe client.get(url()).transfer.connection
            }
        }

        test("uploads take turns at a connection window that opens bit by bit") {
            Http2Server(mapOf(Setting.INITIAL_WINDOW_SIZE to (1 shl 30))) {
                repeat(4) { request() }
                while (true) {
                    grant(0, MAX_PAYLOAD)
                    next(FrameType.DATA).let { if (it.endsStream) respond(it.stream) }
                }
            }.serving { client ->
                withContext(Dispatchers.Default.limitedParallelism(1)) {
                    repeat(4) { launch { client.post(url()) { body(ByteArray(1 shl 20)) } } }
                }
                val beforeAnyEnds = server.frames(FrameType.DATA).takeWhile { !it.endsStream }
                beforeAnyEnds.groupBy { it.stream }.values.count { it.size >= 8 } shouldBe 4
            }
        }

        test("the frames of concurrent calls share writes") {
            val queued = CountDownLatch(20)
            val writes = AtomicInteger()
            Http2Server { serve { respond(it.stream) } }.serving { parent ->
                val client = parent.derive {
                    listeners += CallListener { if (it.type == CallEvent.Type.REQUEST_HEAD_SENT) queued.countDown() }
                    // Stands in for a slow system call.
                    taps += Tap { if (it.type == WireEvent.Type.SENT && writes.incrementAndGet() == 1) queued.await() }
                }
                List(20) { async(Dispatchers.IO) { client.post(url()) { body("x") } } }.awaitAll()
                writes.get() shouldBeLessThan 4
            }
        }

        test("prior knowledge of a server that speaks only HTTP/1 fails clearly") {
            ScriptedServer { send("HTTP/1.1 400 Bad Request\r\n\r\n").also { awaitEof() } }.serving { parent ->
                val client = parent.derive { http2PriorKnowledge = true }
                repeat(10) { shouldFail(Kind.PROTOCOL, "only HTTP/1") { client.get(url()) } }
            }
        }
    })
