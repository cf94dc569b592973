package dev.berth.okhttp

import dev.berth.HttpClient
import dev.berth.PoolSettings
import dev.berth.message.DIRECT
import dev.berth.message.HttpException
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.PATIENCE_MILLIS
import dev.berth.testing.TestCa
import dev.berth.testing.awaitThat
import dev.berth.testing.withClient
import dev.berth.transport.Dns
import io.kotest.assertions.throwables.shouldThrowExactly
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.types.shouldBeInstanceOf
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.withContext
import kotlinx.coroutines.withTimeout
import okhttp3.Call
import okhttp3.Callback
import okhttp3.ConnectionPool
import okhttp3.MediaType
import okhttp3.OkHttpClient
import okhttp3.Request
import okhttp3.RequestBody
import okhttp3.Response
import okhttp3.WebSocket
import okio.BufferedSink
import java.io.IOException
import java.net.InetAddress
import java.net.Proxy
import java.net.UnknownHostException
import java.util.concurrent.CompletableFuture
import java.util.concurrent.ConcurrentLinkedQueue
import java.util.concurrent.ExecutionException
import java.util.concurrent.TimeUnit.MILLISECONDS
import kotlin.time.Duration.Companion.milliseconds

/** The build says which OkHttp it has put on the class path. */
val OKHTTP_MAJOR: Int = Integer.getInteger("okhttp.major", 5)

/** The client that a scenario runs on: an OkHttpClient, moved or not, or [berth] behind the adapter. */
class Subject(val calls: Call.Factory, val sockets: WebSocket.Factory, val berth: HttpClient?) {
    val isMoved: Boolean = (calls as? OkHttpClient)?.interceptors?.firstOrNull() is Rerouting

    fun call(url: String, configure: Request.Builder.() -> Unit = {}): Call = calls.newCall(request(url, configure))

    fun execute(url: String, configure: Request.Builder.() -> Unit = {}): Response = call(url, configure).execute()

    fun text(url: String, configure: Request.Builder.() -> Unit = {}): String = execute(url, configure).body.string()

    /** Requires exactly the type [T], and from the adapter, Berth's own failure as its cause. */
    inline fun <reified T : IOException> shouldFailAs(call: () -> Unit) {
        val failure = shouldThrowExactly<T>(call)
        if (berth != null) failure.cause.shouldBeInstanceOf<HttpException>()
    }

    suspend fun awaitNoSlotHeld() = awaitThat("no slot is held") {
        berth?.snapshot().orEmpty().values.all { it.active + it.waiting == 0 }
    }
}

/** Runs [scenario] on OkHttp, which shows that its assertions are right, then moved, and on the call factory. */
fun FunSpec.onBoth(name: String, silenceMillis: Long = PATIENCE_MILLIS, scenario: suspend Subject.() -> Unit) {
    onOkHttp(name, silenceMillis, {}, scenario)
    val limits: PoolSettings.() -> Unit = {
        readTimeout = silenceMillis.milliseconds
        writeTimeout = silenceMillis.milliseconds
    }
    onBerth("$name, on Berth", limits, scenario)
}

/** Runs [scenario] on both, each with its own words for the same settings. */
fun FunSpec.onBoth(
    name: String,
    okHttp: OkHttpClient.Builder.() -> Unit,
    berth: PoolSettings.() -> Unit,
    scenario: suspend Subject.() -> Unit,
) {
    onOkHttp(name, PATIENCE_MILLIS, okHttp, scenario)
    onBerth("$name, on Berth", berth, scenario)
}

fun FunSpec.onBerth(name: String, configure: PoolSettings.() -> Unit = {}, scenario: suspend Subject.() -> Unit) {
    val settings: PoolSettings.() -> Unit = {
        proxy = DIRECT
        dns = Dns { addressesOf(it) }
        configure()
    }
    test(name) {
        withClient(settings) { client ->
            val factory = BerthCallFactory.of(client)
            val subject = Subject(factory, factory, client)
            withContext(Dispatchers.IO) { subject.scenario() }
            subject.awaitNoSlotHeld()
        }
    }
}

/** Runs [scenario] on an OkHttp client, and on the same one after it has been moved. */
fun FunSpec.onMoved(name: String, scenario: suspend (build: ClientFactory) -> Unit) {
    for (isMoved in listOf(false, true)) {
        test(if (isMoved) "$name, moved" else "$name, on OkHttp") {
            val built = mutableListOf<OkHttpClient>()
            val build: ClientFactory = { configure ->
                okHttp(configure).also(built::add).let { if (isMoved) BerthOkHttp.from(it) else it }
            }
            try {
                withContext(Dispatchers.IO) { withTimeout(3 * PATIENCE_MILLIS) { scenario(build) } }
            } finally {
                built.forEach {
                    it.dispatcher.executorService.shutdown()
                    it.connectionPool.evictAll()
                }
                closeEngines()
            }
        }
    }
}

typealias ClientFactory = (OkHttpClient.Builder.() -> Unit) -> OkHttpClient

fun okHttp(configure: OkHttpClient.Builder.() -> Unit = {}): OkHttpClient = OkHttpClient.Builder()
    .sslSocketFactory(TestCa.DEFAULT.clientContext().socketFactory, TestCa.DEFAULT.trustManager)
    .proxy(Proxy.NO_PROXY)
    .dns(
        object : okhttp3.Dns {
            override fun lookup(hostname: String) = addressesOf(hostname)
        },
    )
    .apply(configure)
    .build()
    .also { pools += it.connectionPool }

private val pools = ConcurrentLinkedQueue<ConnectionPool>()

/** Left alone, the engine of a moved client would wake to reap its park during another test's check for leaks. */
fun closeEngines() = generateSequence { pools.poll() }.forEach { Engines.of(it).close() }

fun OkHttpClient.execute(url: String, configure: Request.Builder.() -> Unit = {}): Response =
    newCall(request(url, configure)).execute()

fun OkHttpClient.text(url: String, configure: Request.Builder.() -> Unit = {}): String =
    execute(url, configure).body.string()

private fun FunSpec.onOkHttp(
    name: String,
    silenceMillis: Long,
    configure: OkHttpClient.Builder.() -> Unit,
    scenario: suspend Subject.() -> Unit,
) = onMoved(name) { build ->
    val client = build {
        readTimeout(silenceMillis, MILLISECONDS).writeTimeout(silenceMillis, MILLISECONDS).configure()
    }
    Subject(client, client, null).scenario()
}

private fun addressesOf(host: String): List<InetAddress> =
    if (host == "nowhere.test") throw UnknownHostException(host) else listOf(IPV4_LOOPBACK)

fun request(url: String, configure: Request.Builder.() -> Unit = {}): Request =
    Request.Builder().url(url).apply(configure).build()

fun body(length: Long = -1, oneShot: Boolean = false, duplex: Boolean = false, write: BufferedSink.() -> Unit) =
    object : RequestBody() {
        override fun contentType(): MediaType? = null

        override fun contentLength() = length

        override fun isOneShot() = oneShot

        override fun isDuplex() = duplex

        override fun writeTo(sink: BufferedSink) = sink.write()
    }

fun Call.enqueued(): CompletableFuture<Response> = enqueued { it }

/** What [read] makes of the response, inside the callback. */
fun <T> Call.enqueued(read: (Response) -> T): CompletableFuture<T> = CompletableFuture<T>().also { outcome ->
    enqueue(
        object : Callback {
            override fun onResponse(call: Call, response: Response) {
                runCatching { read(response) }.fold(outcome::complete, outcome::completeExceptionally)
            }

            override fun onFailure(call: Call, e: IOException) {
                outcome.completeExceptionally(e)
            }
        },
    )
}

fun <T> CompletableFuture<T>.outcome(): T = try {
    get(PATIENCE_MILLIS, MILLISECONDS)
} catch (wrapper: ExecutionException) {
    throw wrapper.cause ?: wrapper
}
