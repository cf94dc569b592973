package dev.berth.bench

import dev.berth.bench.clients.BerthClient
import dev.berth.bench.clients.OkHttpAsyncClient
import dev.berth.bench.clients.OkHttpBlockingClient
import dev.berth.bench.clients.VertxClient

/** An HTTP client set up for one scenario. It lasts as long as its JVM. */
internal interface Client {
    /** Sets [caller] going and returns at once: it makes a call whenever [Caller.begin] says so. */
    fun launch(caller: Caller)
}

/** Each client by name, made from the scenario and its URL. */
internal val CLIENTS = mapOf<String, (Scenario, String) -> Client>(
    "berth" to ::BerthClient,
    "okhttp-async" to ::OkHttpAsyncClient,
    "okhttp-blocking" to ::OkHttpBlockingClient,
    "vertx" to { scenario, url -> VertxClient(scenario, url, Runtime.getRuntime().availableProcessors()) },
    "vertx-one-loop" to { scenario, url -> VertxClient(scenario, url, eventLoops = 1) },
)
