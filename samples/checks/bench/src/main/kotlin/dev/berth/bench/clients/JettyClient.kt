package dev.berth.bench.clients

import dev.berth.bench.Caller
import dev.berth.bench.Client
import dev.berth.bench.KEEP_IDLE_SECONDS
import dev.berth.bench.Workload
import org.eclipse.jetty.client.BytesRequestContent
import org.eclipse.jetty.client.HttpClient
import org.eclipse.jetty.client.Result
import org.eclipse.jetty.client.RetainingResponseListener
import org.eclipse.jetty.client.transport.HttpClientTransportOverHTTP
import org.eclipse.jetty.http.HttpCookieStore
import org.eclipse.jetty.http.HttpMethod
import org.eclipse.jetty.http2.client.HTTP2Client
import org.eclipse.jetty.http2.client.transport.HttpClientTransportOverHTTP2
import org.eclipse.jetty.util.SocketAddressResolver
import java.net.URI

/** Jetty's client, with each listener starting its caller's next call. */
internal class JettyClient(private val workload: Workload, url: String) : Client {
    private val uri = URI(url)
    private val upload = workload.upload()
    private val client = HttpClient(
        if (workload.isHttp2) HttpClientTransportOverHTTP2(HTTP2Client()) else HttpClientTransportOverHTTP(),
    ).apply {
        maxConnectionsPerDestination = workload.connections
        maxRequestsQueuedPerDestination = maxOf(maxRequestsQueuedPerDestination, workload.callers)
        idleTimeout = KEEP_IDLE_SECONDS * 1000L
        httpCookieStore = HttpCookieStore.Empty()
        // The default would take a thread for each look-up of an address that needs none.
        socketAddressResolver = SocketAddressResolver.Sync()
        workload.largeBuffer?.let { responseBufferSize = it }
        start()
    }

    override fun launch(caller: Caller) {
        if (!caller.begin()) return
        val request = client.newRequest(uri)
        if (upload != null) request.method(HttpMethod.POST).body(BytesRequestContent(upload))
        request.send(Answer(caller))
    }

    override fun close() = client.stop()

    private inner class Answer(private val caller: Caller) : RetainingResponseListener(workload.bodySize) {
        override fun onComplete(result: Result) {
            if (result.isFailed) caller.fail(result.failure) else caller.end(result.response.status, content)
            launch(caller)
        }
    }
}
