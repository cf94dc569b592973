package dev.berth.libraries

import com.apollographql.apollo.ApolloClient
import com.apollographql.apollo.exception.ApolloHttpException
import com.apollographql.apollo.exception.ApolloNetworkException
import com.apollographql.apollo.network.okHttpClient
import dev.berth.testing.IPV4_LOOPBACK
import dev.berth.testing.ScriptedServer
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.kotest.matchers.types.shouldBeInstanceOf
import kotlinx.coroutines.flow.map
import kotlinx.coroutines.flow.toList
import org.eclipse.jetty.server.Server
import org.eclipse.jetty.websocket.api.Callback
import org.eclipse.jetty.websocket.api.Session
import org.eclipse.jetty.websocket.server.WebSocketUpgradeHandler
import java.net.InetSocketAddress

private fun App.apollo(url: String) = ApolloClient.Builder().serverUrl(url).okHttpClient(client).build()

/** The server's side of the `graphql-ws` protocol, which has two greetings for each subscription. */
class Greeter(private val authorization: String?) : Session.Listener.AutoDemanding {
    private lateinit var session: Session

    override fun onWebSocketOpen(session: Session) {
        this.session = session
    }

    override fun onWebSocketText(message: String) {
        if ("\"connection_init\"" in message) send("""{"type":"connection_ack"}""")
        if ("\"start\"" in message) {
            val id = Regex(""""id":"[^"]+"""").find(message)?.value
            for (text in listOf("hello", authorization)) {
                send("""{"type":"data",$id,"payload":{"data":{"greeting":"$text"}}}""")
            }
            send("""{"type":"complete",$id}""")
        }
    }

    private fun send(text: String) = session.sendText(text, Callback.NOOP)
}

private fun subscriptionServer() = Server(InetSocketAddress(IPV4_LOOPBACK, 0)).apply {
    handler = WebSocketUpgradeHandler.from(this) { container ->
        container.addMapping("/graphql") { request, response, _ ->
            response.acceptedSubProtocol = request.subProtocols.single()
            Greeter(request.headers["Authorization"])
        }
    }
    start()
}

class ApolloSpec :
    FunSpec({
        onBoth("a query is posted and its answer parsed") {
            ScriptedServer.answering(TLS) {
                respond(200, """{"data":{"greeting":"grüezi"}}""", "Content-Type: application/json")
            }.use { server ->
                apollo(server.url("/graphql", HOST)).use { it.query(GreetingQuery).execute() }
                    .dataOrThrow() shouldBe Greeting("grüezi")
                with(server.requests.single()) {
                    text shouldContain GreetingQuery.document()
                    listOf(header("Authorization"), header("Content-Type")) shouldBe listOf(TOKEN, "application/json")
                }
                hops shouldBe listOf("POST /graphql 200")
            }
        }

        onBoth("a status and a lost connection are told apart") {
            ScriptedServer.answering { if (it.target == "/busy") respond(503) else reset() }.use { server ->
                suspend fun failureAt(path: String) =
                    apollo(server.url(path, HOST)).use { it.query(GreetingQuery).execute() }.exception

                failureAt("/lost").shouldBeInstanceOf<ApolloNetworkException>()
                failureAt("/busy").shouldBeInstanceOf<ApolloHttpException>().statusCode shouldBe 503
            }
        }

        // OkHttp 4 takes a WebSocket only from a connection of its own.
        onBoth("a subscription runs over a WebSocket", staysOnOkHttp = OKHTTP_VERSION.startsWith("4.")) {
            val server = subscriptionServer()
            AutoCloseable(server::stop).use {
                apollo("http://$HOST:${server.uri.port}/graphql").use { apollo ->
                    apollo.subscription(GreetingSubscription).toFlow().map { it.dataOrThrow().text }.toList()
                } shouldBe listOf("hello", TOKEN)
                hops shouldBe emptyList()
            }
        }
    })
