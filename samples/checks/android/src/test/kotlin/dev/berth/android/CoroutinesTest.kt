package dev.berth.android

import dev.berth.HttpClient
import dev.berth.android.jvm.RemoteServer
import dev.berth.event.CallEvent
import dev.berth.message.HttpException.Kind
import dev.berth.message.HttpVersion
import dev.berth.message.Request
import dev.berth.sse.events
import dev.berth.testing.EventLog
import dev.berth.testing.shouldFail
import dev.berth.websocket.webSocket
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.MainScope
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.cancel
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.flow.map
import kotlinx.coroutines.launch
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.withContext
import org.junit.After
import org.junit.Rule
import org.junit.Test
import org.junit.runner.RunWith

/** Kotlin's calls from `Dispatchers.Main`. */
@RunWith(OnAndroid::class)
class CoroutinesTest {
    @get:Rule
    val rule = NoNetworkOnMainThread()

    private val server = stallingServer()
    private val log = EventLog()
    private val client = HttpClient {
        tls { trustPem(RemoteServer.rootPem) }
        listeners += log
    }

    @After
    fun stop() = server.use { client.close() }

    @Test
    fun `calls on new and on reused connections return to the main thread`() = onMainThread {
        for (dispatcher in listOf(Dispatchers.Main, Dispatchers.Main.immediate)) {
            withContext(dispatcher) {
                for (url in listOf(server.url(host = "localhost"), RemoteServer.tlsUrl())) {
                    List(2) { client.get(url).transfer.isConnectionReused } shouldBe listOf(false, true)
                    isOnMainThread shouldBe true
                }
                client.evictAll()
            }
        }
    }

    @Test
    fun `a streamed body is read on the main thread, by either protocol`() = onMainThread {
        val upload = ByteArray(300_000)
        for (url in listOf(server.url(), RemoteServer.tlsUrl("/echo"))) {
            client.stream(Request(url, "POST") { body(upload) }) { response ->
                response.body.read(ByteArray(1)) shouldBe 1
                isOnMainThread shouldBe true
            }
        }
    }

    @Test
    fun `events and WebSocket messages arrive on the main thread`() = onMainThread {
        client.events(server.url()).map { it.data to isOnMainThread }.first() shouldBe ("hi" to true)
        client.webSocket(RemoteServer.echoUrl()) {
            send("hi")
            receive()?.text() to isOnMainThread
        } shouldBe ("hi" to true)
    }

    @Test
    fun `the end of a screen's scope frees its socket`() = onMainThread {
        val screen = MainScope()
        screen.launch { client.get(server.url("/stall")) }
        server.awaitRequests(1)
        screen.cancel()
        server.awaitAllClosed()
        log.await(CallEvent.Type.CALL_CANCELLED)
    }

    @Test
    fun `an HTTP2 stream and a WebSocket are cancelled, which takes a frame each`() = onMainThread {
        val opened = CompletableDeferred<HttpVersion>()
        val calls = launch {
            client.stream(RemoteServer.tlsUrl("/bytes/900000000")) { response ->
                client.webSocket(RemoteServer.echoUrl()) {
                    opened.complete(response.version)
                    awaitCancellation()
                }
            }
        }
        opened.await() shouldBe HttpVersion.HTTP_2
        calls.cancelAndJoin()
        client.get(RemoteServer.tlsUrl()).transfer.isConnectionReused shouldBe true
    }

    @Test
    fun `closing the client ends busy and idle connections`() = onMainThread {
        client.get(RemoteServer.tlsUrl())
        launch { shouldFail(Kind.CLOSED) { client.get(server.url("/stall")) } }
        server.awaitRequests(1)
        client.get(server.url())
        client.close()
        server.awaitAllClosed()
    }

    @Test
    fun `a call is sent and answered while the looper is held up, and its result waits`() = onMainThread {
        val call = async(Dispatchers.Main.immediate) { client.get(RemoteServer.tlsUrl()).text() }
        runBlocking { log.await(CallEvent.Type.CALL_ENDED) }
        call.isCompleted shouldBe false
        call.await() shouldBe "hello"
    }
}
