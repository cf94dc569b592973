package dev.berth.android

import android.os.Handler
import android.os.Looper
import dev.berth.android.jvm.RemoteServer
import dev.berth.futures.ClientBuilder
import dev.berth.futures.FutureClient
import dev.berth.message.HttpException.Kind
import dev.berth.message.HttpVersion
import dev.berth.message.Request
import dev.berth.testing.PATIENCE_MILLIS
import dev.berth.testing.shouldFail
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.future.await
import org.junit.After
import org.junit.Rule
import org.junit.Test
import org.junit.runner.RunWith
import org.robolectric.annotation.Config
import java.util.concurrent.CompletableFuture
import java.util.concurrent.TimeUnit.MILLISECONDS

/** Java's calls from the main thread. */
@RunWith(OnAndroid::class)
@Config(sdk = [26, 35])
class FuturesTest {
    @get:Rule
    val rule = NoNetworkOnMainThread()

    private val server = stallingServer()
    private val client = trusting().build()

    @After
    fun stop() = server.use { client.close() }

    @Test
    fun `calls on new and on reused connections complete while the looper is held up`() = onMainThread {
        for (url in listOf(server.url(host = "localhost"), RemoteServer.tlsUrl())) {
            client.get(url).get(PATIENCE_MILLIS, MILLISECONDS).transfer.isConnectionReused shouldBe false
            client.get(url).get(PATIENCE_MILLIS, MILLISECONDS).transfer.isConnectionReused shouldBe true
        }
    }

    @Test
    fun `execute runs its handler on the main thread, and uses the socket elsewhere`() = onMainThread {
        client.execute(Request(server.url())) { response ->
            response.inputStream().reader().readText().trim() to isOnMainThread
        } shouldBe ("data: hi" to true)
    }

    @Test
    fun `handlers run off the main thread, unless the executor posts to it`() = onMainThread {
        client.stream(server.url()) { isOnMainThread }.await() shouldBe false
        val handler = Handler(Looper.getMainLooper())
        trusting().executor(handler::post).build().use { posting ->
            posting.streamAsync(RemoteServer.tlsUrl()) { response ->
                isOnMainThread shouldBe true
                response.text()
            }.await() shouldBe "hello"
        }
    }

    @Test
    fun `WebSocket messages from the main thread keep their order`() = onMainThread {
        val texts = List(50) { "message $it" }
        val handler = Handler(Looper.getMainLooper())
        trusting().executor(handler::post).build().use { posting ->
            posting.webSocketAsync(RemoteServer.echoUrl()) { socket ->
                isOnMainThread shouldBe true
                texts.forEach(socket::send)
                CompletableFuture.supplyAsync { texts.map { socket.receive().join()?.text() } }
            }.await() shouldBe texts
        }
    }

    @Test
    fun `cancelling a future frees its socket`() = onMainThread {
        val call = client.get(server.url("/stall"))
        server.awaitRequests(1)
        call.cancel(true) shouldBe true
        server.awaitAllClosed()
    }

    @Test
    fun `an HTTP2 exchange is closed and a WebSocket is cancelled, which takes a frame each`() = onMainThread {
        client.connect(Request(RemoteServer.tlsUrl("/bytes/900000000"))).await().use { exchange ->
            exchange.readHeaders().await().head.version shouldBe HttpVersion.HTTP_2
        }
        val opened = CompletableDeferred<Unit>()
        val call = client.webSocketAsync(RemoteServer.echoUrl()) { socket ->
            socket.receive().also { opened.complete(Unit) }
        }
        opened.await()
        call.cancel(true) shouldBe true
        client.get(RemoteServer.tlsUrl()).await().transfer.isConnectionReused shouldBe true
    }

    @Test
    fun `closing the client ends busy and idle connections`() = onMainThread {
        client.get(RemoteServer.tlsUrl()).await()
        val call = client.get(server.url("/stall"))
        server.awaitRequests(1)
        client.get(server.url()).await()
        client.close()
        shouldFail(Kind.CLOSED) { call.await() }
        server.awaitAllClosed()
    }

    private fun trusting(): ClientBuilder = FutureClient.builder().tls { it.trustPem(RemoteServer.rootPem) }
}
