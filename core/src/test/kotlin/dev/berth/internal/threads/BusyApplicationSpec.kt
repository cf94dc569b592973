package dev.berth.internal.threads

import dev.berth.ClientSettings
import dev.berth.HttpClient
import dev.berth.chain.Interceptor
import dev.berth.cookie.Cookie
import dev.berth.cookie.CookieJar
import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import dev.berth.internal.tls.TlsClient
import dev.berth.message.BearerAuth
import dev.berth.message.Headers
import dev.berth.message.HttpException.Kind
import dev.berth.message.HttpVersion
import dev.berth.message.ProgressListener
import dev.berth.message.Url
import dev.berth.testing.EventLog
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.ServerTls
import dev.berth.testing.TestCa
import dev.berth.testing.awaitThat
import dev.berth.testing.serving
import dev.berth.testing.shouldFail
import dev.berth.testing.withClient
import dev.berth.transport.Dns
import dev.berth.transport.Tap
import dev.berth.transport.TlsSettings
import dev.berth.transport.WireEvent
import dev.berth.websocket.EchoServer
import dev.berth.websocket.webSocket
import io.kotest.core.spec.style.FunSpec
import io.kotest.engine.spec.tempfile
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.CoroutineDispatcher
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.launch
import kotlinx.coroutines.withContext
import java.security.cert.X509Certificate
import java.util.concurrent.CountDownLatch
import javax.net.ssl.X509TrustManager
import kotlin.time.Duration.Companion.milliseconds

private val HttpClient.active get() = snapshot().values.sumOf { it.active }

/** Runs [check] while [count] threads of [dispatcher] are blocked. */
private suspend fun <T> whileBlocked(dispatcher: CoroutineDispatcher, count: Int = 1, check: suspend () -> T): T {
    val blocked = CountDownLatch(count)
    val release = CountDownLatch(1)
    repeat(count) { CoroutineScope(dispatcher).launch { blocked.countDown().also { release.await() } } }
    try {
        blocked.await()
        return check()
    } finally {
        release.countDown()
    }
}

class BusyApplicationSpec :
    FunSpec({
        val jetty = autoClose(JettyServer(ServerTls.HTTP_2))
        val echo = autoClose(EchoServer())

        test("nothing needs Dispatchers.Default or Dispatchers.IO") {
            val file = tempfile().apply { writeText("file") }.toPath()
            withClient { client ->
                oneThread().use { own ->
                    withContext(own) {
                        whileBlocked(Dispatchers.IO, maxOf(64, CORES)) {
                            whileBlocked(Dispatchers.Default, maxOf(2, CORES)) {
                                client.get(jetty.tlsUrl("/bytes/9000000")).bytes().size shouldBe 9_000_000
                                client.put(jetty.url("/echo")) { body(file) }.text() shouldBe "file"
                                client.webSocket(echo.url) { send("hi").run { receive()?.text() } } shouldBe "hi"
                            }
                        }
                    }
                }
            }
        }

        test("a call ends and frees its slot while its caller's thread is blocked") {
            val log = EventLog()
            val mayAnswer = CountDownLatch(1)
            ScriptedServer.answering {
                mayAnswer.await()
                if (it.target == "/") respond(302, "", "Location: /next") else respond(200, "ok")
            }.serving({ listeners += log }) { client ->
                oneThread().use { own ->
                    val call = CoroutineScope(own).async { client.get(url()).text() }
                    whileBlocked(own) {
                        mayAnswer.countDown()
                        log.await(CallEvent.Type.CALL_ENDED)
                        client.active shouldBe 0
                    }
                    call.await() shouldBe "ok"
                }
            }
        }

        test("so does a cancelled one whose response is with user code") {
            withClient { client ->
                val url = jetty.url("/bytes/900000000")
                val holding = CompletableDeferred<Unit>()
                val intercepting = client.derive {
                    interceptors += Interceptor { request, chain ->
                        chain.proceed(request)
                        holding.complete(Unit)
                        awaitCancellation()
                    }
                }
                oneThread().use { own ->
                    val calls = CoroutineScope(own).launch { client.stream(url) { intercepting.get(url) } }
                    holding.await()
                    whileBlocked(own) {
                        client.active shouldBe 2
                        calls.cancel()
                        awaitThat("the slots are free") { client.active == 0 }
                    }
                    calls.join()
                }
            }
        }

        test("a read that is cancelled after its bytes came spoils the body, even if they were its last") {
            val mayFinish = CountDownLatch(1)
            ScriptedServer.answering {
                send("HTTP/1.1 200 OK\r\nContent-Length: 4\r\n\r\n")
                mayFinish.await()
                send("lost")
            }.serving { client ->
                client.stream(url()) { response ->
                    oneThread().use { own ->
                        val read = CoroutineScope(own).launch { response.body.read(ByteArray(9)) }
                        whileBlocked(own) {
                            mayFinish.countDown()
                            awaitThat("the body has been read") { client.active == 0 }
                            read.cancel()
                        }
                        read.join()
                    }
                    shouldFail(Kind.CLOSED, "cancelled") { response.body.text() }
                }
            }
        }

        val blockers: Map<String, ClientSettings.(block: () -> Unit) -> Unit> = mapOf(
            "listener" to { block -> listeners += CallListener { if (it.head != null) block() } },
            "progress listener" to { block -> onDownloadProgress = ProgressListener { _, _ -> block() } },
            "tap" to { block -> taps += Tap { if (it.type == WireEvent.Type.RECEIVED) block() } },
            "resolver" to { block -> dns = Dns { listOf(IPV4_LOOPBACK).also { block() } } },
            "trust manager" to { block -> tls = TlsClient(TlsSettings().apply { trustManager = Checking(block) }) },
            "token source" to { block -> auth(jetty.tlsUrl("/", "localhost"), BearerAuth { "a".also { block() } }) },
            "cookie jar" to { block -> cookieJar = Offering(block) },
        )
        for ((name, install) in blockers) {
            test("a $name that blocks holds up no other call") {
                withClient({ engineThreads = 1 }) { client ->
                    val blocked = CountDownLatch(CORES + 4)
                    val release = CountDownLatch(1)
                    val held = List(CORES + 4) {
                        val blocking = client.derive {
                            maxVersion = HttpVersion.HTTP_1_1
                            sessionKey = "$it"
                            install { blocked.countDown().also { release.await() } }
                        }
                        async(client.engineDispatcher) { blocking.get(jetty.tlsUrl("/", "localhost")).text() }
                    }
                    try {
                        awaitThat("all are blocked") { blocked.count == 0L }
                        client.get(jetty.tlsUrl()).text() shouldBe "hello"
                        val hurried = client.derive { timeout = 1.milliseconds }
                        shouldFail(Kind.TIMEOUT) { hurried.get(jetty.url("/bytes/60000000")) }
                    } finally {
                        release.countDown()
                    }
                    held.awaitAll().distinct() shouldBe listOf("hello")
                }
            }
        }

        test("a timeout does not wait for a trust manager") {
            val release = CountDownLatch(1)
            withClient({ tls = TlsClient(TlsSettings().apply { trustManager = Checking(release::await) }) }) { client ->
                try {
                    shouldFail(Kind.TIMEOUT) { client.get(jetty.tlsUrl()) { timeout = 300.milliseconds } }
                } finally {
                    release.countDown()
                }
            }
        }
    })

private class Checking(private val block: () -> Unit) : X509TrustManager by TestCa.DEFAULT.trustManager {
    override fun checkServerTrusted(chain: Array<X509Certificate>, authType: String) = block()
}

private class Offering(private val block: () -> Unit) : CookieJar {
    override fun receive(url: Url, headers: Headers) = Unit

    override fun cookiesFor(url: Url) = emptyList<Cookie>().also { block() }
}
