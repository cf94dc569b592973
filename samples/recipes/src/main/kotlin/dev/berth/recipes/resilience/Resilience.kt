package dev.berth.recipes.resilience

import dev.berth.HttpClient
import java.net.InetSocketAddress
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.seconds

fun serviceClient(): HttpClient = HttpClient {
    balancing()
    circuitBreaker()
    rateLimit()
    hedging()
    maxRetries = 2
}

fun ordersClient(client: HttpClient, discover: () -> List<InetSocketAddress>): HttpClient = client.derive {
    balancing { instances("orders") { discover() } }
}

fun failingFast(client: HttpClient): HttpClient = client.derive {
    circuitBreaker {
        window = 10
        openTime = 30.seconds
    }
}

fun paced(client: HttpClient): HttpClient = client.derive {
    rateLimit {
        perSecond = 20.0
        burst = 5
    }
}

fun hedged(client: HttpClient): HttpClient = client.derive { hedging { after = 50.milliseconds } }

suspend fun stop(client: HttpClient, log: (String) -> Unit) {
    log("Stopping with ${client.dump()}")
    client.shutdown(20.seconds)
}
