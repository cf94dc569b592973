package dev.berth.internal.threads

import dev.berth.HttpClient
import dev.berth.chain.Interceptor
import dev.berth.download.download
import dev.berth.message.BearerAuth
import dev.berth.message.HttpException.Kind
import dev.berth.message.Request
import dev.berth.sse.events
import dev.berth.testing.JettyRoutes
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.shouldFail
import dev.berth.testing.withClient
import dev.berth.websocket.EchoServer
import dev.berth.websocket.webSocket
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempdir
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.delay
import kotlinx.coroutines.flow.take
import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.launch
import kotlin.time.Duration.Companion.milliseconds

private fun scripted() = ScriptedServer.answering { request ->
    when (request.target) {
        "/stall" -> stall()
        "/busy" -> respond(503)
        "/events" -> respond(200, "retry: 1\ndata: hi\n\n", "Content-Type: text/event-stream")
        else -> drip("HTTP/1.1 429 No\r\nContent-Length: 4\r\n\r\nslow")
    }
}

/** One list of scenarios over every kind of caller, on more loops than there are cores. */
class EveryCallerSpec :
    FunSpec({
        val jetty = autoClose(JettyServer(ServerTls.HTTP_2))
        val echo = autoClose(EchoServer())
        val server = autoClose(scripted())
        val folder = tempdir().toPath()
        val content = JettyRoutes.content(300_000)

        val scenarios: Map<String, suspend CoroutineScope.(HttpClient) -> Unit> = mapOf(
            "calls at once" to { client ->
                val urls = List(40) { if (it % 2 == 0) jetty.url("/redirect/2") else jetty.tlsUrl("/redirect/2") }
                urls.map { async { client.get(it).text() } }.awaitAll().distinct() shouldBe listOf("hello")
            },
            "bodies both ways" to { client ->
                val file = client.download(jetty.tlsUrl("/bytes/300000"), folder.resolve("file")).file
                client.put(jetty.url("/echo")) { body(file) }.bytes() shouldBe content
                client.put(jetty.tlsUrl("/echo")) { body(content.inputStream()) }.bytes() shouldBe content
                client.put(jetty.url("/echo")) { writeBody { it.write(content) } }.bytes() shouldBe content
                client.stream(jetty.url("/gzip/chunked/300000")) { it.body.chunks().toList() }
                    .reduce(ByteArray::plus) shouldBe content
                client.connect(Request(jetty.url())).use { it.readBody().size } shouldBe 5
            },
            "user code" to { client ->
                client.derive {
                    interceptors += Interceptor { request, chain -> chain.proceed(request).also { delay(1) } }
                    auth(jetty.url(), BearerAuth { client.get(jetty.url()).text() })
                }.get(jetty.url("/echo")).headers["Echo-Header-Authorization"] shouldBe "Bearer hello"
            },
            "the engine's own waits" to { client ->
                shouldFail(Kind.TIMEOUT) { client.get(server.url("/stall")) { timeout = 50.milliseconds } }
                client.derive {
                    maxRetries = 1
                    retryDelay = 5.milliseconds
                }.get(server.url("/busy")).status shouldBe 503
                client.events(server.url("/events")).take(2).toList().size shouldBe 2
                shouldFail(Kind.STATUS) { client.stream(server.url()) { it.ensureSuccess() } }.response?.text() shouldBe
                    "slow"
            },
            "a WebSocket" to { client ->
                client.webSocket(echo.url) { send("hi").run { receive()?.text() to close().code } } shouldBe
                    ("hi" to 1000)
            },
            "cancelling" to { client ->
                val seen = server.requests.size
                val call = launch { client.get(server.url("/stall")) }
                server.awaitRequests(seen + 1)
                call.cancelAndJoin()
                client.snapshot().values.sumOf { it.active } shouldBe 0
            },
        )

        for ((caller, runAs) in CALLERS) {
            test("every scenario works from $caller") {
                withClient({ engineThreads = CORES + 2 }) { client ->
                    for ((name, scenario) in scenarios) withClue(name) { runAs(client) { scenario(client) } }
                }
            }
        }
    })
