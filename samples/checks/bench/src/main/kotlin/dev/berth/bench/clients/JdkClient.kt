package dev.berth.bench.clients

import dev.berth.bench.Caller
import dev.berth.bench.Client
import dev.berth.bench.Workload
import java.net.URI
import java.net.http.HttpClient
import java.net.http.HttpRequest
import java.net.http.HttpResponse

/** The JDK's `sendAsync`. Its inner tasks run where they arise, which saves a change of threads for each. */
internal class JdkClient(workload: Workload, url: String) : Client {
    private val client = HttpClient.newBuilder()
        .version(if (workload.isHttp2) HttpClient.Version.HTTP_2 else HttpClient.Version.HTTP_1_1)
        .executor(Runnable::run)
        .build()
    private val request = HttpRequest.newBuilder(URI(url))
        .apply { workload.upload()?.let { POST(HttpRequest.BodyPublishers.ofByteArray(it)) } }
        .build()

    override fun launch(caller: Caller) {
        if (!caller.begin()) return
        client.sendAsync(request, HttpResponse.BodyHandlers.ofByteArray()).whenComplete { response, failure ->
            if (failure == null) caller.end(response.statusCode(), response.body()) else caller.fail(failure)
            launch(caller)
        }
    }

    // It can be closed from JDK 21 on.
    override fun close() {
        (client as? AutoCloseable)?.close()
    }
}
