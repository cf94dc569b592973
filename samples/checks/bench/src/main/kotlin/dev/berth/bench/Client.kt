package dev.berth.bench

import dev.berth.bench.clients.ADAPTED_CLIENTS
import dev.berth.bench.clients.ApacheClient
import dev.berth.bench.clients.BerthClient
import dev.berth.bench.clients.BerthJavaClient
import dev.berth.bench.clients.CACHING_CLIENTS
import dev.berth.bench.clients.JdkClient
import dev.berth.bench.clients.JettyClient
import dev.berth.bench.clients.KtorClient
import dev.berth.bench.clients.OkHttpAsyncClient
import dev.berth.bench.clients.OkHttpBlockingClient
import dev.berth.bench.clients.VertxClient
import dev.berth.bench.clients.okHttp
import kotlinx.coroutines.Dispatchers

internal const val BERTH = "berth"
internal const val BERTH_ON_ENGINE = "berth-on-engine"
internal const val BERTH_JAVA = "berth-java"
internal const val BERTH_JAVA_ON_ENGINE = "berth-java-on-engine"
internal const val OKHTTP_ASYNC = "okhttp-async"
internal const val OKHTTP_BLOCKING = "okhttp-blocking"
internal const val VERTX = "vertx"
internal const val VERTX_ONE_LOOP = "vertx-one-loop"
internal const val KTOR = "ktor-cio"

/** Connections stay parked while the other clients have their turns. */
internal const val KEEP_IDLE_SECONDS = 600

internal val CORES = Runtime.getRuntime().availableProcessors()

/** An HTTP client set up for one [Workload]. */
internal interface Client : AutoCloseable {
    /** Sets [caller] going and returns at once: it makes a call whenever [Caller.begin] says so. */
    fun launch(caller: Caller)
}

/** A client that can also leave calls waiting on another server. */
internal interface HoldingClient : Client {
    /** Starts a GET of [url] that has no timeout and is never answered. */
    fun hold(url: String)
}

/** Each client by name, made from the workload and its URL. */
internal val CLIENTS = mapOf<String, (Workload, String) -> Client>(
    BERTH to { workload, url -> BerthClient(workload, url) { Dispatchers.Default } },
    BERTH_ON_ENGINE to { workload, url -> BerthClient(workload, url) { it.engineDispatcher } },
    BERTH_JAVA to { workload, url -> BerthJavaClient(workload, url, false) },
    BERTH_JAVA_ON_ENGINE to { workload, url -> BerthJavaClient(workload, url, true) },
    OKHTTP_ASYNC to { workload, url -> OkHttpAsyncClient(workload, url, okHttp(workload)) },
    OKHTTP_BLOCKING to { workload, url -> OkHttpBlockingClient(workload, url, okHttp(workload)) },
    VERTX to { workload, url -> VertxClient(workload, url, if (workload.hasOwnCore) 1 else CORES) },
    VERTX_ONE_LOOP to { workload, url -> VertxClient(workload, url, eventLoops = 1) },
    "apache" to ::ApacheClient,
    "jetty" to ::JettyClient,
    "jdk" to ::JdkClient,
    KTOR to ::KtorClient,
) + ADAPTED_CLIENTS + CACHING_CLIENTS
