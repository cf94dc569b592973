package dev.berth.bench

import dev.berth.bench.clients.ADAPTED_CLIENTS
import dev.berth.bench.clients.CACHING_CLIENTS
import dev.berth.bench.faults.PACED_CLIENTS
import dev.berth.bench.report.comparedClients

/** In the order of a run. */
internal enum class Scenario(val title: String, val workload: Workload) {
    GET("64 callers, sharing two cores with nginx", Workload(64)),
    PINNED_GET("64 callers on one core, nginx on the other", Workload(64, hasOwnCore = true)),
    POST("The same with 1 KiB POSTs", Workload(64, uploadSize = 1024, hasOwnCore = true)),
    TLS("The same over TLS 1.3", Workload(64, protocol = Protocol.TLS, hasOwnCore = true)),
    HTTP2("The same over HTTP/2", Workload(64, connections = 1, protocol = Protocol.HTTP_2, hasOwnCore = true)),
    STEADY("A steady 5,000 calls a second", Workload(64, steadyRate = 5000)),
    BESIDE_SLOW("One caller, while 100 calls wait on a slow server", Workload(1, heldCalls = 100)),
    PIPELINING("Pipelining, 64 callers on 4 connections", Workload(64, connections = 4, pipelineDepth = 16)),
    LARGE("8 MiB bodies, 4 callers", Workload(4, bodySize = 8 shl 20)),
    DISTANT_BODY("64 MiB over HTTP/2, 100 ms away", distant(calls = 1, bodySize = 64 shl 20)),
    DISTANT_BURST("200 calls at once over HTTP/2, 100 ms away", distant(calls = 200)),
    SILENT("A call on an HTTP/2 connection that has gone silent", distant(calls = 1)),
    RETROFIT("Retrofit, 64 asynchronous callers", Workload(64)),
    RETROFIT_BLOCKING("Retrofit, 64 blocking callers", Workload(64)),
    MOVED("A moved OkHttpClient, 64 asynchronous callers", Workload(64)),
    MOVED_BLOCKING("A moved OkHttpClient, 64 blocking callers", Workload(64)),
    MOVED_TLS("A moved OkHttpClient over TLS 1.3, 64 asynchronous callers", Workload(64, protocol = Protocol.TLS)),
    REST_CLIENT("Spring's RestClient, 64 blocking callers", Workload(64)),
    KTOR_CLIENT("Ktor's client, 64 coroutines", Workload(64)),
    DISK_HIT("Hits in a disk cache", cached(CacheUse.HIT)),
    MEMORY_HIT("Hits in a memory cache", cached(CacheUse.HIT)),
    STORING_MISS("Misses that are stored on disk", cached(CacheUse.MISS)),
    WAITING("Calls waiting on slow responses", Workload(MANY_CALLS, reusesConnections = false)),
    START("JVM start to first response", Workload(1)),
    IDLE("Idle client with 64 parked connections", Workload(64)),
    CACHE_GROWTH("A disk cache as it grows", cached(CacheUse.HIT)),
    BAD_DAY("A bad day: three instances in turn get slow, get killed and return", Workload(1)),
    HEDGING("One answer in 50 is a second late", Workload(1)),
    ;

    val id = name.lowercase().replace('_', '-')

    fun admits(client: String): Boolean = when {
        this in RETROFIT..STORING_MISS || this >= BAD_DAY -> client in comparedClients(this)
        client in ADAPTED_CLIENTS || client in CACHING_CLIENTS || client in FAULT_CLIENTS -> false
        this == PIPELINING || this == CACHE_GROWTH -> client == BERTH
        this == START -> client in FIRST_CALLS
        this == BESIDE_SLOW -> client in setOf(BERTH_JAVA, BERTH_JAVA_ON_ENGINE, VERTX)
        workload.isDistant -> client in setOf(BERTH_JAVA, OKHTTP_ASYNC)
        this == STEADY -> client in CLIENTS
        else -> suits(client)
    }

    private fun suits(client: String): Boolean = when {
        client == WRK -> this !in setOf(HTTP2, WAITING, IDLE)

        client == H2LOAD -> this == HTTP2

        // It speaks neither TLS 1.3 nor HTTP/2, and opens a connection for each POST.
        client == KTOR -> this !in setOf(TLS, HTTP2, POST)

        // It would only count the threads that the benchmark gives it.
        client == OKHTTP_BLOCKING -> this != WAITING

        // One connection has one event loop anyway.
        client == VERTX_ONE_LOOP -> workload.connections > 1 && !workload.hasOwnCore

        client == BERTH_ON_ENGINE -> this !in setOf(WAITING, IDLE)

        else -> true
    }

    fun progress(text: String) = System.err.println("[$id] $text")
}

private val FAULT_CLIENTS = PACED_CLIENTS.keys - CLIENTS.keys

private fun distant(calls: Int, bodySize: Int = 100) =
    Workload(calls, connections = 1, protocol = Protocol.HTTP_2, bodySize = bodySize, isDistant = true)

private fun cached(use: CacheUse) = Workload(64, bodySize = 4 shl 10, cacheUse = use)
