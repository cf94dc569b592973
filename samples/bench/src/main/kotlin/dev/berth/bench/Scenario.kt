package dev.berth.bench

/** In the order of a run. */
internal enum class Scenario(val title: String, val workload: Workload) {
    GET("100-byte GET, HTTP/1.1, 64 callers", Workload(64)),
    SINGLE("One caller, one call after another", Workload(1)),
    POST("1 KiB POST, HTTP/1.1, 64 callers", Workload(64, uploadSize = 1024)),
    PIPELINING("Pipelining, 64 callers on 4 connections", Workload(64, connections = 4, pipelineDepth = 16)),
    TLS("100-byte GET over TLS 1.3, 64 callers", Workload(64, protocol = Protocol.TLS)),
    HTTP2("100-byte GET, HTTP/2 over TLS, 64 streams", Workload(64, connections = 1, protocol = Protocol.HTTP_2)),
    LARGE("8 MiB bodies, 4 callers", Workload(4, bodySize = 8 shl 20)),
    WAITING("Calls waiting on slow responses", Workload(MANY_CALLS, reusesConnections = false)),
    START("JVM start to first response", Workload(1)),
    IDLE("Idle client with 64 parked connections", Workload(64)),
    ;

    val id = name.lowercase()

    fun admits(client: String): Boolean = when {
        this == PIPELINING -> client == BERTH

        this == START -> client in FIRST_CALLS

        client == WRK -> this !in setOf(HTTP2, WAITING, IDLE)

        client == H2LOAD -> this == HTTP2

        // It speaks neither TLS 1.3 nor HTTP/2, and opens a connection for each POST.
        client == KTOR -> this !in setOf(TLS, HTTP2, POST)

        // It would only count the threads that the benchmark gives it.
        client == OKHTTP_BLOCKING -> this != WAITING

        // One connection has one event loop anyway.
        client == VERTX_ONE_LOOP -> workload.connections > 1

        client == BERTH_ONE_THREAD -> workload.callers > 1 && this !in setOf(WAITING, IDLE)

        else -> true
    }

    fun progress(text: String) = System.err.println("[$id] $text")
}
