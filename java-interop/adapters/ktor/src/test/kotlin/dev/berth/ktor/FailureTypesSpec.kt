package dev.berth.ktor

import dev.berth.message.HttpException
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ScriptedServer.Script
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.testing.freePorts
import dev.berth.testing.withClient
import io.kotest.assertions.throwables.shouldThrowAny
import io.kotest.assertions.withClue
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.ktor.client.HttpClient
import io.ktor.client.engine.ProxyBuilder
import io.ktor.client.engine.cio.CIO
import io.ktor.client.engine.http
import io.ktor.client.plugins.HttpTimeout
import io.ktor.client.request.get
import io.ktor.client.statement.bodyAsText
import io.ktor.http.cio.ParserException
import io.ktor.network.tls.TLSException
import io.ktor.utils.io.charsets.TooLongLineException
import java.io.EOFException
import java.io.IOException
import java.net.ConnectException
import java.net.SocketTimeoutException
import java.nio.channels.UnresolvedAddressException
import java.security.GeneralSecurityException
import kotlin.reflect.KClass

private const val PLAIN = "http://localhost:PORT"
private const val SECURE = "https://localhost:PORT"
private const val CHUNKED = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n"
private val nowhere = "127.0.0.1:${freePorts(1).single()}"

/** What to catch around a call to [url], or through it as a proxy. PORT is that of a server which plays [script]. */
private class Row(
    val name: String,
    val type: KClass<out Throwable>,
    val url: String,
    val script: Script = says(""),
    val tls: ServerTls? = null,
    val isProxy: Boolean = false,
)

private fun says(text: String) = Script {
    readHead()
    send(text)
}

/** Answers the first byte, and has no more to say. */
private fun greets(text: String) = Script {
    input.read()
    send(text)
    socket.shutdownOutput()
    awaitEof()
}

/** The server stays, since a reset could overtake its alert. */
private val shakesHands = Script {
    runCatching { handshake() }
    stall()
}

private val resets = Script {
    readHead()
    reset()
}

private val silence = Script { awaitEof() }
private val ca = TestCa.DEFAULT

private val rows = listOf(
    Row("an unknown host", UnresolvedAddressException::class, "http://berth.test"),
    Row("a refused connection", ConnectException::class, "http://$nowhere"),
    Row("an unknown authority", GeneralSecurityException::class, SECURE, shakesHands, ServerTls(TestCa().localhost)),
    Row("expiry", GeneralSecurityException::class, SECURE, shakesHands, ServerTls(ca.issueExpired("localhost"))),
    Row("the wrong host", TLSException::class, SECURE, shakesHands, ServerTls(ca.issue("other.test"))),
    Row("a missing client certificate", TLSException::class, SECURE, shakesHands, ServerTls(clientCa = ca)),
    Row("no common TLS version", TLSException::class, SECURE, greets("\u0015\u0003\u0003\u0000\u0002\u0002F")),
    Row("an end in the handshake", IOException::class, SECURE, greets("")),
    Row("silence in the handshake", SocketTimeoutException::class, SECURE, silence),
    Row("silence", SocketTimeoutException::class, PLAIN, silence),
    // Later versions wrap the end of the stream.
    Row("no answer", if ("3.0.0" in ktorJar) EOFException::class else IOException::class, PLAIN),
    Row("a reset", IOException::class, PLAIN, resets),
    Row("what is not HTTP", ParserException::class, PLAIN, says("nonsense\r\n\r\n")),
    Row("a huge head", TooLongLineException::class, PLAIN, says("HTTP/1.1 200 OK\r\nA: ${"a".repeat(600_000)}\r\n")),
    Row("a short chunk", IOException::class, PLAIN, says("${CHUNKED}9\r\nabc")),
    Row("a bad chunk", IOException::class, PLAIN, says("${CHUNKED}zz\r\nabc")),
    Row("an unknown proxy", UnresolvedAddressException::class, "http://berth.test", isProxy = true),
    Row("an unreachable proxy", ConnectException::class, "http://$nowhere", isProxy = true),
    Row("a refused tunnel", IOException::class, PLAIN, says("HTTP/1.1 403 No\r\n\r\n"), isProxy = true),
    Row("a silent proxy", SocketTimeoutException::class, PLAIN, silence, isProxy = true),
)

/** Gives what the call throws on CIO and on Berth. */
private suspend fun Row.failures(): List<Throwable> = ScriptedServer(tls, script = script).use { server ->
    val address = url.replace("PORT", "${server.port}")
    val common: Plugins = {
        if (isProxy) engine { proxy = ProxyBuilder.http(address) }
        if (script === silence) {
            install(HttpTimeout) {
                connectTimeoutMillis = 600
                socketTimeoutMillis = 300
            }
        }
    }

    suspend fun HttpClient.failure() =
        use { shouldThrowAny { get(if (isProxy) "https://$nowhere" else address).bodyAsText() } }

    val cio = HttpClient(CIO) {
        engine { https.trustManager = ca.trustManager }
        common()
    }
    val failures = mutableListOf(cio.failure())
    withClient { berth ->
        failures += HttpClient(Berth) {
            engine { client = berth }
            common()
        }.failure()
    }
    failures
}

class FailureTypesSpec : FunSpec() {
    init {
        // What CIO 3.0.0 makes of a huge head depends on how its bytes arrive.
        for (row in rows.filterNot { it.type == TooLongLineException::class && "3.0.0" in ktorJar }) {
            test("${row.name} is a ${row.type.simpleName} on CIO and on Berth") {
                for (failure in row.failures()) {
                    withClue(failure.stackTraceToString()) { row.type.isInstance(failure) shouldBe true }
                }
            }
        }

        test("the body of a tunnel's 407 comes with the cause") {
            val answer = says("HTTP/1.1 407 Login\r\nContent-Length: 4\r\n\r\nwho?")
            val (_, onBerth) = Row("407", IOException::class, PLAIN, answer, isProxy = true).failures()
            onBerth.causeOfType<HttpException>().response?.text() shouldBe "who?"
        }
    }
}
