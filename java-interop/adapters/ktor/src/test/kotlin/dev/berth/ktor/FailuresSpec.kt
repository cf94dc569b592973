package dev.berth.ktor

import dev.berth.message.HttpException
import dev.berth.message.HttpException.Kind
import dev.berth.mock.MockTransport
import dev.berth.testing.ScriptedServer
import dev.berth.transport.Dns
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.assertions.throwables.shouldThrowAny
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.string.shouldNotContain
import io.ktor.client.network.sockets.ConnectTimeoutException
import io.ktor.client.plugins.ClientRequestException
import io.ktor.client.plugins.HttpRequestTimeoutException
import io.ktor.client.plugins.HttpTimeout
import io.ktor.client.plugins.HttpTimeoutConfig
import io.ktor.client.plugins.timeout
import io.ktor.client.request.get
import io.ktor.client.request.post
import io.ktor.client.request.prepareGet
import io.ktor.client.request.setBody
import io.ktor.client.statement.bodyAsText
import io.ktor.utils.io.ByteChannel
import io.ktor.utils.io.writeFully
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.withTimeout
import java.io.IOException
import java.net.SocketTimeoutException
import java.util.logging.Logger
import kotlin.time.Duration.Companion.milliseconds

private class BodyFailure : RuntimeException()

/** On a cold JVM the timeout may come before the request is written, and Berth then keeps the unused connection. */
private suspend fun ScriptedServer.awaitClosedIfAsked() {
    if (requests.isNotEmpty()) awaitAllClosed()
}

class FailuresSpec : FunSpec() {
    init {
        val requestTimeout: Plugins = { install(HttpTimeout) { requestTimeoutMillis = 200 } }
        val socketTimeout: Plugins = { install(HttpTimeout) { socketTimeoutMillis = 200 } }

        scenario("the request timeout ends a wait for the head", requestTimeout) { client ->
            ScriptedServer {
                readRequest()
                awaitEof()
            }.use { server ->
                shouldThrow<HttpRequestTimeoutException> { client.get(server.url()) }
                server.awaitClosedIfAsked()
            }
        }

        scenario("the request timeout ends a wait for the body", requestTimeout) { client ->
            ScriptedServer { beginAnswer() }.use { server ->
                shouldFailBy<HttpRequestTimeoutException> { client.get(server.url()) }
                server.awaitClosedIfAsked()
            }
        }

        scenario("the socket timeout ends a wait for the head", socketTimeout) { client ->
            ScriptedServer { awaitEof() }.use { shouldThrow<SocketTimeoutException> { client.get(it.url()) } }
        }

        scenario("the socket timeout ends a wait for the body", socketTimeout) { client ->
            ScriptedServer { beginAnswer() }.use { shouldFailBy<SocketTimeoutException> { client.get(it.url()) } }
        }

        scenario("a POST whose connection dies fails, and is not sent again") { client ->
            ScriptedServer.answering { if (it.method == "GET") respond() else close() }.use { server ->
                client.get(server.url())
                shouldThrow<IOException> { client.post(server.url()) { setBody("order") } }
                server.requests.map { it.method } shouldBe listOf("GET", "POST")
            }
        }

        scenario("a body that is cut short fails", oldestCioFails = true) { client ->
            ScriptedServer {
                readRequest()
                respond(200, "half", "Content-Length: 8")
            }.use { shouldThrowAny { client.get(it.url()).bodyAsText() } }
        }

        // CIO is no oracle here: at times it reports only the closing that follows.
        test("the failure of a request body reaches the caller") {
            onBerth { client ->
                ScriptedServer { awaitEof() }.use { server ->
                    shouldFailBy<BodyFailure> { client.post(server.url()) { setBody(written { throw BodyFailure() }) } }
                }
            }
        }

        scenario("expectSuccess throws with the body", { expectSuccess = true }) { client ->
            ScriptedServer.answering { respond(404, "gone") }.use {
                shouldThrow<ClientRequestException> { client.get(it.url()) }.response.bodyAsText() shouldBe "gone"
            }
        }

        test("a body that fails never reaches the server as a whole one") {
            val bodies = listOf(
                ByteChannel().apply { cancel(BodyFailure()) },
                written { withTimeout(1) { awaitCancellation() } },
                written(10) { writeFully(ByteArray(5)) },
            )
            onBerth { client ->
                ScriptedServer.answering { error("The request was whole") }.use { server ->
                    for (body in bodies) shouldThrow<IOException> { client.post(server.url()) { setBody(body) } }
                }
            }
        }

        test("every kind of failure has Berth's as its cause, and shows no secret") {
            val mock = MockTransport()
            onBerth({ mockTransport = mock }) { client ->
                for (kind in Kind.entries) {
                    mock.on("GET", "/").fail(kind)
                    val failure = shouldThrowAny { client.get("http://localhost/?key=secret") }
                    failure.message shouldNotContain "secret"
                    failure.causeOfType<HttpException>().kind shouldBe kind
                }
            }
        }

        test("a request timeout outlasts the Berth client's readTimeout until the head") {
            onBerth({ readTimeout = 20.milliseconds }) { client ->
                ScriptedServer.answering {
                    Thread.sleep(200)
                    respond(204)
                }.use { client.get(it.url()) { timeout { requestTimeoutMillis = 15_000 } }.status.value shouldBe 204 }
            }
        }

        test("a channel that is left unread lets the next call go, and is reported") {
            val warning = CompletableDeferred<String>()
            val log = Logger.getLogger("dev.berth.ktor").apply { setFilter { !warning.complete(it.message) } }
            onBerth({ slotsPerHost = 1 }) { client ->
                ScriptedServer.answering { respond(200, ByteArray(4 shl 20)) }.use { server ->
                    client.prepareGet(server.url("/?key=secret")).execute { unread ->
                        client.get(server.url()).status.value shouldBe 200
                        warning.await().shouldContain(server.url()) shouldNotContain "secret"
                        unread.bodyAsText().length shouldBe (4 shl 20)
                    }
                }
            }
            log.filter = null
        }

        test("the connect timeout is a ConnectTimeoutException") {
            onBerth({ dns = Dns { awaitCancellation() } }) { client ->
                val failure = shouldThrow<ConnectTimeoutException> {
                    client.get("http://localhost/") { timeout { connectTimeoutMillis = 50 } }
                }
                failure.causeOfType<HttpException>().kind shouldBe Kind.TIMEOUT
            }
        }

        test("the socket timeout ends an upload that the server does not take") {
            onBerth(plugins = socketTimeout) { client ->
                ScriptedServer { stall() }.use { server ->
                    val endless = written { while (true) writeFully(ByteArray(64 shl 10)) }
                    shouldThrow<SocketTimeoutException> { client.post(server.url()) { setBody(endless) } }
                }
            }
        }

        test("the timeout of the Berth client is a request timeout") {
            onBerth({ timeout = 50.milliseconds }) { client ->
                ScriptedServer { awaitEof() }.use { shouldThrow<HttpRequestTimeoutException> { client.get(it.url()) } }
            }
        }

        test("the Berth client's readTimeout holds until HttpTimeout overrides it") {
            val mock = MockTransport().apply { on("GET", "/").delay(100.milliseconds).respond(200) }
            onBerth({
                mockTransport = mock
                readTimeout = 10.milliseconds
            }) { client ->
                shouldThrow<SocketTimeoutException> { client.get("http://localhost/") }
                client.get("http://localhost/") {
                    timeout { socketTimeoutMillis = HttpTimeoutConfig.INFINITE_TIMEOUT_MS }
                }.status.value shouldBe 200
            }
        }
    }
}
