package dev.berth

import dev.berth.cookie.MemoryCookieJar
import dev.berth.event.CallEvent
import dev.berth.message.BasicAuth
import dev.berth.message.HttpException.Kind
import dev.berth.message.HttpVersion
import dev.berth.message.Phase
import dev.berth.message.ProxyServer
import dev.berth.message.Request
import dev.berth.message.Response
import dev.berth.testing.EventLog
import dev.berth.testing.JettyRoutes
import dev.berth.testing.JettyServer
import dev.berth.testing.Protocol
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.awaitThat
import dev.berth.testing.overEachProtocol
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.transport.Tap
import dev.berth.transport.WireEvent
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.collections.shouldContainInOrder
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldStartWith
import kotlinx.coroutines.Deferred
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.supervisorScope
import org.eclipse.jetty.util.Callback
import java.nio.ByteBuffer
import java.util.concurrent.ConcurrentLinkedQueue
import kotlin.coroutines.cancellation.CancellationException
import kotlin.time.Duration.Companion.milliseconds

private fun jettyWithStalls() = JettyServer(ServerTls.HTTP_2) { request, response, callback ->
    val path = request.httpURI.path
    if (path == "/half") response.write(false, ByteBuffer.wrap(ByteArray(1)), Callback.NOOP)
    if (path == "/login") response.headers.put("Set-Cookie", "id=7")
    val isChallenged = path == "/echo/private" && !request.headers.contains("Authorization")
    if (isChallenged) {
        response.status = 401
        response.headers.put("WWW-Authenticate", "Basic realm=\"r\"")
        callback.succeeded()
    }
    isChallenged || path == "/half" || path == "/silent"
}

private fun Request.Builder.endlessBody() = writeBody { while (true) it.write(ByteArray(1 shl 16)) }

/** Runs [interrupt] on a call that is stuck in each phase in turn. The client's one slot must come back each time. */
private suspend fun HttpClient.inEachPhase(
    url: (String) -> String,
    interrupt: suspend (HttpClient, Deferred<Response>) -> Unit,
) = supervisorScope {
    for (phase in listOf(Phase.SLOT_WAIT, Phase.SEND, Phase.HEADERS, Phase.BODY)) {
        val log = EventLog()
        val client = derive { listeners += log }
        val blocker = if (phase == Phase.SLOT_WAIT) connect(Request(url("/"))) else null
        val call = async {
            client.post(url(if (phase == Phase.BODY) "/half" else "/silent")) { if (phase == Phase.SEND) endlessBody() }
        }
        log.await { it.type == CallEvent.Type.PHASE_STARTED && it.phase == phase }
        interrupt(client, call)
        blocker?.close()
        get(url("/")).text() shouldBe "hello"
    }
}

/** The chain, the pool and the timeouts behave alike whatever carries the call. */
open class EveryProtocolSpec :
    FunSpec({
        val jetty = jettyWithStalls()
        afterSpec { jetty.close() }

        overEachProtocol(jetty, "a 307 repeats the body, and a 303 drops it") { client, url ->
            client.post(url("/redirect-to/307?/echo")) { body("again") }.text() shouldBe "again"
            client.post(url("/redirect-to/303?/echo")) { body("once") }.headers["Echo-Method"] shouldBe "GET"
        }

        overEachProtocol(jetty, "cookies come back", { cookieJar = MemoryCookieJar() }) { client, url ->
            client.get(url("/login"))
            repeat(2) { client.get(url("/echo")).headers["Echo-Header-Cookie"] shouldBe "id=7" }
        }

        overEachProtocol(jetty, "credentials open what is private") { client, url ->
            client.get(url("/echo/private")).status shouldBe 401
            val response = client.get(url("/echo/private")) { auth(BasicAuth("u", "p")) }
            response.headers["Echo-Header-Authorization"] shouldBe "Basic dTpw"
        }

        overEachProtocol(jetty, "a body is decoded, and limited after that") { client, url ->
            val response = client.get(url("/gzip/chunked/500000"))
            response.bytes().contentEquals(JettyRoutes.content(500_000)) shouldBe true
            (response.transfer.bytesReceived < 50_000) shouldBe true
            shouldFail(Kind.BODY_TOO_LARGE) { client.get(url("/gzip/chunked/500000")) { maxBodyBytes = 99_999 } }
        }

        overEachProtocol(jetty, "each timeout names itself and its phase") { client, url ->
            val short = 150.milliseconds
            client.get(url("/"))
            shouldFail(Kind.TIMEOUT, "readTimeout") { client.get(url("/silent")) { readTimeout = short } }
                .phase shouldBe Phase.HEADERS
            client.stream(Request(url("/half")) { readTimeout = short * 6 }) { response ->
                shouldFail(Kind.TIMEOUT, "readTimeout") { response.body.bytes() }.phase shouldBe Phase.BODY
            }
            shouldFail(Kind.TIMEOUT, "than timeout") { client.get(url("/half")) { timeout = short } }
            shouldFail(Kind.TIMEOUT, "writeTimeout") {
                client.post(url("/silent")) {
                    writeTimeout = short
                    endlessBody()
                }
            }.phase shouldBe Phase.SEND
            client.get(url("/")).text() shouldBe "hello"
        }

        overEachProtocol(jetty, "a call can be cancelled in each phase", { slotsPerHost = 1 }) { client, url ->
            client.inEachPhase(url) { _, call ->
                call.cancel()
                shouldThrow<CancellationException> { call.await() }
            }
        }

        overEachProtocol(jetty, "closing a client ends a call in each phase", { slotsPerHost = 1 }) { parent, url ->
            parent.inEachPhase(url) { client, call ->
                client.close()
                shouldFail(Kind.CLOSED) { call.await() }
            }
        }

        overEachProtocol(jetty, "slots cap the calls in flight", { slotsPerHost = 2 }) { client, url ->
            val held = List(2) { client.connect(Request(url("/half"))).apply { readHeaders() } }
            val waiting = List(3) { async { client.get(url("/")).text() } }
            awaitThat("three calls wait") { client.snapshot().values.single().waiting == 3 }
            client.snapshot().values.single().active shouldBe 2
            held.forEach { it.close() }
            waiting.awaitAll() shouldBe List(3) { "hello" }
        }

        overEachProtocol(jetty, "events tell a call's story") { parent, url ->
            val log = EventLog()
            val client = parent.derive { listeners += log }
            repeat(2) { client.get(url("/")) }
            val story = listOf(
                CallEvent.Type.REQUEST_HEAD_SENT,
                CallEvent.Type.RESPONSE_HEAD_RECEIVED,
                CallEvent.Type.RESPONSE_BODY_RECEIVED,
                CallEvent.Type.CONNECTION_PARKED,
                CallEvent.Type.CALL_ENDED,
            )
            client.evictAll()
            log.types shouldContainInOrder listOf(CallEvent.Type.CONNECTION_OPENED) + story +
                CallEvent.Type.CONNECTION_REUSED + story + CallEvent.Type.CONNECTION_CLOSED
        }

        overEachProtocol(jetty, "a tap sees plain bytes, from opening to closing") { parent, url ->
            val seen = ConcurrentLinkedQueue<WireEvent>()
            fun text(type: WireEvent.Type) = seen.filter { it.type == type }.joinToString("") { String(it.bytes) }
            val version = parent.derive { taps += Tap(seen::add) }.get(url("/")).version
            parent.evictAll()
            awaitThat("the tap saw the close") { seen.any { it.type == WireEvent.Type.CLOSED } }
            seen.first().type shouldBe WireEvent.Type.OPENED
            text(WireEvent.Type.SENT) shouldStartWith if (version == HttpVersion.HTTP_2) "PRI * HTTP/2.0" else "GET /"
            text(WireEvent.Type.RECEIVED) shouldContain "hello"
        }

        for (protocol in Protocol.entries - Protocol.HTTP_1) {
            test("one proxy tunnel carries call after call, over $protocol") {
                ScriptedServer.answering {
                    send("HTTP/1.1 200 OK\r\n\r\n")
                    relayTo(if (protocol.isSecure) jetty.tlsPort else jetty.port)
                }.serving(protocol::configure) { parent ->
                    val client = parent.derive { proxy = ProxyServer("http://127.0.0.1:$port") }
                    repeat(2) { client.get(protocol.url(jetty)).version shouldBe protocol.version }
                    requests.map { it.method } shouldBe listOf("CONNECT")
                }
            }
        }
    })
