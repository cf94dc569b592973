package dev.berth.internal.platform

import java.util.UUID
import java.util.WeakHashMap

/** Names objects that cannot be described, such as a user's trust manager. A name holds for this process alone. */
internal object InstanceIds {
    private val ids = WeakHashMap<Any, String>()

    fun of(instance: Any?): String? =
        instance?.let { synchronized(ids) { ids.getOrPut(it) { UUID.randomUUID().toString() } } }
}
