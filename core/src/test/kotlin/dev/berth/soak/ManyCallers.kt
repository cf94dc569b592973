package dev.berth.soak

import dev.berth.HttpClient
import dev.berth.PoolSettings
import dev.berth.message.HttpException
import dev.berth.message.Request
import dev.berth.testing.PATIENCE_MILLIS
import dev.berth.testing.awaitThat
import dev.berth.testing.shouldFail
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.delay
import kotlinx.coroutines.launch
import kotlinx.coroutines.withContext
import kotlinx.coroutines.withTimeout
import kotlinx.coroutines.withTimeoutOrNull
import java.util.concurrent.atomic.AtomicInteger
import kotlin.random.Random

/** Calls [count] different hosts, which [client] must resolve to loopback, and waits until its pool is empty. */
internal suspend fun visitOrigins(seed: Int, count: Int, client: HttpClient): Unit = SoakServer(seed, count).use {
    val clients = client.forEachWay()
    inParallel(count, callers = 16) { number ->
        val plan = Plan(seed, number)
        val origin = plan.way.origin(it.portFor(plan.way), "host$number.${SoakServer.DOMAIN}")
        clients.getValue(plan.way).fetch(plan, origin)
    }
    val defaults = PoolSettings()
    client.snapshot().values.sumOf { usage -> usage.parked } shouldBe defaults.maxIdleConnections
    withTimeout(defaults.maxIdleTime * 2) { while (client.snapshot().isNotEmpty()) delay(100) }
}

/**
 * Sends [count] calls in volleys of 1 to 16, each once the one before is answered. In a steady stream, a wake-up
 * that was lost is made good by the next call; here none follows.
 */
internal suspend fun fireVolleys(seed: Int, count: Int, client: HttpClient): Unit = SoakServer(seed, count).use {
    val ways = client.forEachWay()
    coroutineScope {
        for ((way, wayClient) in ways) {
            val origin = way.origin(it.portFor(way))
            val numbers = (way.ordinal until count step ways.size).iterator()
            val random = Random(seed)
            launch(Dispatchers.Default) {
                while (numbers.hasNext()) {
                    val volley = numbers.asSequence().take(random.nextInt(1, 17)).toList()
                    inParallel(volley.size, volley.size) { at -> wayClient.fetch(Plan(seed, volley[at]), origin) }
                }
            }
        }
    }
    client.evictAll()
}

/** Makes [count] clients, and closes each with an idle connection, an open exchange and an unanswered call. */
internal suspend fun churnClients(seed: Int, count: Int): Unit = SoakServer(seed, 2 * count).use { server ->
    inParallel(count, callers = 4) { number ->
        val plan = Plan(seed, number)
        val origin = plan.way.origin(server.portFor(plan.way))
        patientClient(plan.way::configure).use { client ->
            client.derive { sessionKey = "idle" }.fetch(plan, origin)
            client.connect(Request("$origin/$number"))
            closeDuringCall(client, server, origin, count + number)
        }
    }
}

private suspend fun closeDuringCall(client: HttpClient, server: SoakServer, origin: String, number: Int) {
    server.ignoring(number) {
        coroutineScope {
            launch { shouldFail(HttpException.Kind.CLOSED) { client.get("$origin/$number") } }
            awaitThat("call $number has arrived") { server.arrivalsOf(number) > 0 }
            client.close()
        }
    }
}

private suspend fun HttpClient.fetch(plan: Plan, origin: String) {
    val response = get("$origin/${plan.number}")
    plan.requireOwn(response, response.bytes())
}

internal suspend fun inParallel(count: Int, callers: Int, work: suspend (Int) -> Unit) {
    val next = AtomicInteger()
    suspend fun keepWorking() {
        for (number in generateSequence { next.getAndIncrement().takeIf { it < count } }) {
            checkNotNull(withTimeoutOrNull(2 * PATIENCE_MILLIS) { work(number) }) { "Number $number hangs" }
        }
    }
    withContext(Dispatchers.Default) { repeat(callers) { launch { keepWorking() } } }
}
