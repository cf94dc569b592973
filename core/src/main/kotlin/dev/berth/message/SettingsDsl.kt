package dev.berth.message

/** Keeps a block from reaching the settings of a block around it, where a change would come too late or go astray. */
@DslMarker
internal annotation class SettingsDsl
