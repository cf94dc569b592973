package dev.berth.ktor

import dev.berth.ClientSettings
import dev.berth.event.CallEvent
import dev.berth.event.CallListener
import java.util.logging.Logger
import kotlin.time.Duration.Companion.seconds

private val UNREAD_SLOT_TIME = 1.seconds

/** On Ktor's own engines, a channel that nobody reads holds up no other call. */
internal fun ClientSettings.forgiveUnreadBodies() {
    unreadSlotTime = unreadSlotTime ?: UNREAD_SLOT_TIME
    listeners += CallListener { event ->
        if (event.type == CallEvent.Type.RESPONSE_LEFT_UNREAD) {
            Logger.getLogger("dev.berth.ktor").warning(
                "The body from ${event.url.redacted()} is not being read, and holds a connection. " +
                    "Cancel its channel when you are done with it",
            )
        }
    }
}
