package dev.berth.bench.faults

import dev.berth.bench.BERTH_JAVA
import dev.berth.bench.OKHTTP_BLOCKING
import dev.berth.futures.ClientBuilder
import dev.berth.futures.FutureClient
import kotlinx.serialization.Serializable
import kotlinx.serialization.json.Json
import okhttp3.OkHttpClient
import okhttp3.Request
import java.net.InetAddress
import java.net.Proxy
import java.time.Duration
import java.util.concurrent.CompletableFuture
import java.util.concurrent.Executors
import java.util.concurrent.locks.LockSupport
import kotlin.concurrent.thread
import kotlin.system.exitProcess

internal const val CALLS_PER_SECOND = 500
internal const val WARM_UP_SECONDS = 8
internal const val BERTH_RESILIENT = "berth-resilient"
internal const val BERTH_BALANCING = "berth-balancing"
internal const val BERTH_HEDGING = "berth-hedging"
internal const val OKHTTP_HAPROXY = "okhttp-haproxy"

/** Starts a GET of a URL, and tells whether the right answer came. */
private typealias Get = (String) -> CompletableFuture<Boolean>

/** Each client by name, made from the addresses that its DNS gives. */
internal val PACED_CLIENTS = mapOf<String, (List<InetAddress>) -> Get>(
    BERTH_RESILIENT to berth { balancing { }.hedging { }.maxRetries(2) },
    BERTH_BALANCING to berth { balancing { } },
    BERTH_HEDGING to berth { hedging { it.after(Duration.ofMillis(50)) } },
    BERTH_JAVA to berth { this },
    OKHTTP_BLOCKING to ::okHttp,
    OKHTTP_HAPROXY to ::okHttp,
)

/** One call: the time from when it was due to its end, whichever that was. */
@Serializable
internal class Outcome(val millis: Double, val isGood: Boolean)

/** The program in a client's JVM. It starts calls at a steady rate, whether or not the earlier ones have ended. */
internal object PacedCalls {
    const val WARM = "bench-warm"

    /** Takes a client's name, the seconds to measure, a port and addresses. Prints [WARM], then the outcomes. */
    @JvmStatic
    fun main(args: Array<String>) {
        // Input ends when the parent does, however it dies.
        thread(isDaemon = true) { System.`in`.read().also { exitProcess(0) } }
        val (client, seconds, port) = args
        val get = PACED_CLIENTS.getValue(client)(args.drop(3).map(InetAddress::getByName))
        val origin = "http://service.test:$port"
        check(get("$origin/warm").join()) { "The first call got a wrong answer" }
        pace(WARM_UP_SECONDS) { get("$origin/warm") }.forEach { it.join() }
        println(WARM)
        val outcomes = pace(seconds.toInt()) { get(origin + MEASURED_PATH) }.map { it.join() }
        println(Json.encodeToString(outcomes))
        exitProcess(0)
    }

    private fun pace(seconds: Int, call: () -> CompletableFuture<Boolean>): List<CompletableFuture<Outcome>> {
        val start = System.nanoTime()
        return List(seconds * CALLS_PER_SECOND) { index ->
            val due = start + index * 1_000_000_000L / CALLS_PER_SECOND
            while (System.nanoTime() < due) LockSupport.parkNanos(due - System.nanoTime())
            call().handle { isRight, _ -> Outcome((System.nanoTime() - due) / 1e6, isRight == true) }
        }
    }
}

private fun berth(configure: ClientBuilder.() -> ClientBuilder): (List<InetAddress>) -> Get = { addresses ->
    val client = FutureClient.builder().proxy { null }.dns { addresses }.configure().build()
    val get: Get = { url -> client.get(url).thenApply { it.status == 200 && it.bytes().contentEquals(BODY) } }
    get
}

/** A thread a call, since `enqueue` would by default let only five run at once. */
private fun okHttp(addresses: List<InetAddress>): Get {
    val client = OkHttpClient.Builder().proxy(Proxy.NO_PROXY).dns { addresses }.build()
    val threads = Executors.newCachedThreadPool()
    fun isRight(url: String) = client.newCall(Request.Builder().url(url).build()).execute()
        .use { it.code == 200 && it.body.bytes().contentEquals(BODY) }
    return { url -> CompletableFuture.supplyAsync({ isRight(url) }, threads) }
}
