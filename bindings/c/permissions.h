#ifndef RELAM_PERMISSIONS_H
#define RELAM_PERMISSIONS_H

/** Like `open`, for a new file that will hold the data of the one that is open as `database`. */
int relam_create_for(int database, const char *path, int flags);

#endif
