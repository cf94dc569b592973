package dev.berth.libraries

import com.squareup.wire.ProtoAdapter
import dev.berth.testing.IPV4_LOOPBACK
import io.grpc.InsecureServerCredentials
import io.grpc.Metadata
import io.grpc.MethodDescriptor
import io.grpc.ServerCall
import io.grpc.ServerServiceDefinition
import io.grpc.Status
import io.grpc.TlsServerCredentials
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder
import kotlinx.coroutines.CompletableDeferred
import java.io.InputStream
import java.net.InetSocketAddress

/** `google.protobuf.StringValue`, whose adapter allows a null that no message here is. */
@Suppress("UNCHECKED_CAST")
val TEXT = ProtoAdapter.STRING_VALUE as ProtoAdapter<String>

private val AUTHORIZATION = Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER)

private object TextMarshaller : MethodDescriptor.Marshaller<String> {
    override fun stream(value: String): InputStream = TEXT.encode(value).inputStream()

    override fun parse(stream: InputStream): String = TEXT.decode(stream)
}

/** grpc-java, with one method that answers each message in upper case, and `fail` with an error status. */
class GrpcServer(isSecure: Boolean) : AutoCloseable {
    /** Completes when a client cancels its call. */
    val cancelled = CompletableDeferred<Unit>()

    private val method = MethodDescriptor.newBuilder(TextMarshaller, TextMarshaller)
        .setFullMethodName("Echo/Shout")
        .setType(MethodDescriptor.MethodType.BIDI_STREAMING)
        .build()

    private val credentials = if (isSecure) {
        TlsServerCredentials.create(TLS.identity.certificateFile.toFile(), TLS.identity.keyFile.toFile())
    } else {
        InsecureServerCredentials.create()
    }

    private val server = NettyServerBuilder.forAddress(InetSocketAddress(IPV4_LOOPBACK, 0), credentials)
        .addService(ServerServiceDefinition.builder("Echo").addMethod(method, ::Shout).build())
        .build()
        .start()

    val url = "${if (isSecure) "https" else "http"}://$HOST:${server.port}"

    override fun close() = server.shutdownNow().awaitTermination()

    private inner class Shout(private val call: ServerCall<String, String>, private val headers: Metadata) :
        ServerCall.Listener<String>() {
        private var hasAnswered = false
        private var hasFailed = false

        init {
            call.request(1)
        }

        // With no answer before it, an error is one HEADERS frame. After one, it is in the trailers.
        override fun onMessage(message: String) {
            hasFailed = message == "fail"
            if (hasFailed) return call.close(Status.FAILED_PRECONDITION.withDescription("as asked"), Metadata())
            if (!hasAnswered) call.sendHeaders(Metadata().apply { merge(headers, setOf(AUTHORIZATION)) })
            hasAnswered = true
            call.sendMessage(message.uppercase())
            call.request(1)
        }

        override fun onHalfClose() {
            if (!hasFailed) call.close(Status.OK, Metadata())
        }

        override fun onCancel() {
            cancelled.complete(Unit)
        }
    }
}
