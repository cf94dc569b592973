package dev.berth

import dev.berth.message.CallObserver
import dev.berth.message.Headers
import dev.berth.message.HttpException
import dev.berth.message.HttpVersion
import dev.berth.message.Request
import dev.berth.message.ResponseHead
import dev.berth.message.Url
import dev.berth.testing.ScriptedServer
import dev.berth.testing.awaitThat
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.websocket.EchoServer
import dev.berth.websocket.openWebSocket
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.async
import kotlinx.coroutines.coroutineScope
import java.util.concurrent.CopyOnWriteArrayList
import kotlin.time.Duration.Companion.seconds

private class Notes : CallObserver.Call() {
    val lines = CopyOnWriteArrayList<String>()

    override fun onAttempt(request: Request, headers: Headers.Builder): CallObserver.Attempt {
        lines += request.url.path
        headers.add("X-Attempt", request.url.path)
        return CallObserver.Attempt { head, _ -> lines += "attempt ${head?.status}" }
    }

    override fun onEnd(head: ResponseHead?, failure: Throwable?) {
        lines += "call ${head?.status} ${(failure as? HttpException)?.kind}"
    }
}

/** What code that wraps a client needs of it. */
class AdapterApiSpec :
    FunSpec({
        test("settings are read with their defaults, and a derived client has its own") {
            HttpClient { timeout = 3.seconds }.use { client ->
                with(client.effectiveSettings) {
                    listOf(timeout, connectTimeout, unreadSlotTime) shouldBe listOf(3.seconds, 10.seconds, null)
                    listOf(followRedirects, maxVersion, proxy) shouldBe listOf(true, HttpVersion.HTTP_2, null)
                }
                with(client.derive { tls { protocols = listOf("TLSv1.2") } }.effectiveSettings) {
                    tlsProtocols shouldBe listOf("TLSv1.2")
                    timeout shouldBe 3.seconds
                }
            }
        }

        test("an observer hears a call and its attempts in order, beside one that throws and in place of a namesake") {
            val (notes, displaced) = List(2) { Notes() }
            ScriptedServer {
                readHead().also { respond(302, "", "Location: /b") }
                readHead().also { respond(200, "ok") }
                awaitEof()
            }.serving({
                observer("broken") { error("broken") }
                observer("notes") { displaced }
            }) { client ->
                client.get(url("/a")) { observer("notes") { notes } }.text() shouldBe "ok"
                notes.lines shouldBe listOf("/a", "attempt 302", "/b", "attempt 200", "call 200 null")
                requests.map { it.header("X-Attempt") } shouldBe listOf("/a", "/b")
                displaced.lines shouldBe emptyList()
            }
        }

        test("an open WebSocket outlives its scope, and its call ends when either side closes or it is aborted") {
            EchoServer().serving { client ->
                val calls = List(3) { Notes() }
                val (closed, left, aborted) = calls.map { notes ->
                    val request = client.request(url) { observer("notes") { notes } }
                    coroutineScope { async { client.openWebSocket(request) }.await() }
                }
                closed.send("a")
                closed.receive()?.text() shouldBe "a"
                closed.close().code shouldBe 1000
                left.send("leave")
                left.receive() shouldBe null
                aborted.abort()
                shouldFail(HttpException.Kind.CLOSED) { aborted.receive() }
                awaitThat("the calls end") { calls.all { it.lines.last() == "call 101 null" } }
            }
        }

        test("a refusal to open a WebSocket keeps its body") {
            ScriptedServer { serve { respond(403, "no") } }.serving { client ->
                shouldThrow<HttpException> { client.openWebSocket(Request(url())) }.response?.text() shouldBe "no"
            }
        }

        test("a URL's scheme, host and port can be set, and text cannot reach another part") {
            fun builder(text: String = "http://u@a.test/p?q") = Url(text).newBuilder()
            builder().scheme("HTTPS").host("Bücher.test").build() shouldBe Url("https://u@xn--bcher-kva.test/p?q")
            builder("http://a.test:81/").scheme("wss").build().authority shouldBe "a.test:81"
            builder().host("::1").port(8080).build().authority shouldBe "[::1]:8080"
            for (host in listOf("", "a/b", "a@b", "a:1", "a?b", "a#b", "a\\b", "%61", "a b", "[/run/a.sock]")) {
                shouldThrow<IllegalArgumentException> { builder().host(host) }
            }
            for (port in listOf(0, 65536)) shouldThrow<IllegalArgumentException> { builder().port(port) }
            shouldThrow<IllegalArgumentException> { builder().scheme("http://b.test/") }
        }

        test("headers have names, and a body has a length") {
            val names = Headers.Builder().add("b", "1").add("A", "2").add("B", "3").build().names()
            names.toList() shouldBe listOf("A", "b")
            ("a" in names) shouldBe true
            Request("http://a.test/").with { body("é") }.body?.length shouldBe 2L
        }
    })
