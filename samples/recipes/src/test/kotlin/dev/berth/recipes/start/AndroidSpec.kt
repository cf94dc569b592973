package dev.berth.recipes.start

import dev.berth.event.CallEvent
import dev.berth.testing.EventLog
import dev.berth.testing.JettyServer
import dev.berth.testing.ScriptedServer
import dev.berth.testing.serving
import io.kotest.core.spec.style.FunSpec
import io.kotest.matchers.shouldBe
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.cancel

class AndroidSpec :
    FunSpec({
        test("a screen shows its page or the failure, and nothing once its scope has ended") {
            val log = EventLog()
            ScriptedServer.answering { request ->
                if (request.target == "/stall") stall() else respond(request.target.drop(1).toInt(), "page")
            }.serving { client ->
                val screen = CoroutineScope(Dispatchers.Default)
                val shown = ArrayList<String>()
                for (path in listOf("/200", "/500")) load(screen, client, url(path), shown::add).join()
                val left = load(screen, client.derive { listeners += log }, url("/stall"), shown::add)
                log.await(CallEvent.Type.REQUEST_HEAD_SENT)
                screen.cancel()
                left.join()
                shown shouldBe listOf("page", "Could not load: STATUS")
            }
        }

        test("connections are dropped when the network changes, and only then") {
            JettyServer().serving { client ->
                val changes = NetworkChanges(client)
                client.get(url())
                listOf("wifi", "wifi", "cell").map { network ->
                    changes.onAvailable(network)
                    client.get(url()).transfer.isConnectionReused
                } shouldBe listOf(true, true, false)
            }
        }
    })
